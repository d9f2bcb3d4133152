/** Which statements may pass. Only what pg_dump writes does, since anything else could be a row in clear. */
import type { Phrase } from '../../sql/phrase.js';

const HARMLESS = [
  ...'set reset create alter drop comment grant revoke begin commit refresh truncate analyze'.split(' '),
  'security label',
  'select pg_catalog .',
  'select * from pg_catalog . pg_restore_relation_stats',
  'update pg_catalog .',
];

export const NOT_A_DUMP =
  'This is not something that pg_dump writes, so it could hide rows. The dump is damaged, or was edited.';

const INSERTS =
  'The dump holds its rows as INSERT statements. Dump again without --inserts, --column-inserts and ' +
  '--rows-per-insert. To convert this file, load it into an empty database and dump that: ' +
  '`createdb scratch && psql -d scratch -f FILE && pg_dump scratch`.';

const STATISTICS =
  "The dump holds the planner's statistics, which quote values in clear. Dump with `pg_dump --no-statistics`.";

/** Why a statement other than COPY is refused. */
export function refusalOf(statement: Phrase): string | undefined {
  if (statement.take(...HARMLESS)) return undefined;
  if (statement.take('insert')) return INSERTS;
  return statement.take('select * from pg_catalog .') ? STATISTICS : NOT_A_DUMP;
}

/** The name of a statement that holds a password. */
export function passwordHolder(text: string): string | undefined {
  const name = /^(?:ALTER ROLE|CREATE USER MAPPING|CREATE SUBSCRIPTION)\b/.exec(text)?.[0];
  return name && /\bpassword(?:"? '|=)/i.test(text) ? name : undefined;
}
