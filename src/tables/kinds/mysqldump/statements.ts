/** Which statements may pass. Only what mysqldump writes does, since anything else could be a row in clear. */
import type { Phrase, Token } from '../../sql/phrase.js';
import type { TableName } from './schema.js';

export const NOT_A_DUMP =
  'This is not something that mysqldump writes, so it could hide rows. The dump is damaged, was edited, or is by ' +
  'another program. Load it into an empty database and dump that: `mysql scratch < FILE && mysqldump scratch`.';

const HARMLESS = [
  ...'set use drop lock unlock commit flush grant'.split(' '),
  'start transaction',
  'alter database',
  'alter user',
  'do setval (',
  'select setval (',
  'select coalesce ( current_role ( )',
  'change master to',
  'change replication source to',
  ...['start', 'stop'].flatMap((verb) => [`${verb} slave`, `${verb} replica`, `${verb} all slaves`]),
];
/** Their bodies are code that runs later, and may hold any statement. */
const PROGRAMS = new Set('trigger procedure function event package'.split(' '));
const OBJECTS = new Set([
  ...PROGRAMS,
  ...'table view database sequence user role server tablespace logfile'.split(' '),
]);

/** What a CREATE makes. A definer or an algorithm may stand before it. */
const objectOf = (tokens: readonly Token[]) =>
  tokens[0]?.text === 'create'
    ? tokens.find(({ kind, text }) => kind === 'word' && OBJECTS.has(text))?.text
    : undefined;

/** For any statement but a plain INSERT or CREATE TABLE. */
export function isHarmless(statement: Phrase, tokens: readonly Token[]): boolean {
  const object = objectOf(tokens);
  if (tokens.length === 0 || PROGRAMS.has(object ?? '')) return true;
  if (holdsSeveral(tokens) || statement.take('set statement')) return false;
  if (object) return object !== 'table';
  if (statement.take('alter table'))
    return statement.name().length > 0 && statement.take('disable keys', 'enable keys') && !statement.next;
  if (statement.take('execute immediate concat (')) return statement.next?.text === 'SET ROLE ';
  // A histogram that comes with its data quotes values.
  if (statement.take('analyze table')) return !statement.after('using data');
  return statement.take(...HARMLESS);
}

/** Under another DELIMITER a semicolon starts a second statement, and a backslash is a command to the client. */
export const holdsSeveral = (tokens: readonly Token[]) =>
  tokens.some(({ kind, text }) => kind === 'sign' && (text === ';' || text === '\\'));

/** The name of a statement that holds a password. */
export function passwordHolder(text: string): string | undefined {
  if (/^CREATE TABLE\b.*\bCONNECTION='[^']*:[^']*@/s.test(text)) return 'CREATE TABLE';
  const name = /\b(?:(?:CREATE|ALTER)(?: OR REPLACE)? (?:USER|SERVER)|GRANT)\b/.exec(text.slice(0, 40))?.[0];
  return name && /\b(?:IDENTIFIED|PASSWORD)\b/.test(text) ? name : undefined;
}

const SYSTEM_TABLE =
  /^(?:(?:help|innodb|ndb|rds|replication|slave|spider|wsrep|gtid)_\w+|time_zone\w*|\w+_(?:priv|cost)|(?:column|index|table)_stats|(?:general|slow)_log|component|db|default_roles|event|func|global_grants|host|password_history|plugin|proc|role_edges|roles_mapping|servers|transaction_registry|user)$/;

/** People keep tables of their own in the server's database too, and those are read like any other. */
export const isSystemTable = ({ database, name }: TableName) =>
  database === 'mysql' && SYSTEM_TABLE.test(name);
