import { dumpKind } from '../../sql/dump-kind.js';
import { passText } from '../../text/pass-text.js';

const SIGNAL =
  "SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'Croupier stopped, so this dump is incomplete.';\n";
/** Within an INSERT it is a syntax error, which the server quotes. */
const failure = { atStart: SIGNAL, inAnyPlace: `\n${SIGNAL}` };

/** The opening comment, or what comes first under --skip-comments and --compact. A terminal may put warnings above it. */
const OPENING =
  /^(?:\xef\xbb\xbf)?(?:(?:mysqldump|mariadb-dump|Warning): .*\r?\n)*\s*(?:-- (?:MySQL|MariaDB) dump \d|\/\*M?!\d{5}|SET @MYSQLDUMP_|(?:CREATE TABLE|DROP TABLE IF EXISTS|LOCK TABLES|INSERT INTO) `|CREATE DATABASE \/\*!)/;

export const mysqldump = dumpKind({
  type: 'mysqldump',
  opening: OPENING,
  failure,
  async pass(streams, visitor, options) {
    const [{ DumpTable }, { asBytes }] = await Promise.all([import('./table.js'), import('./charsets.js')]);
    return passText(() => new DumpTable(visitor), asBytes)(streams, visitor, options);
  },
});
