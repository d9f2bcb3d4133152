/** Reads a dump as the mysql client would: statements, and in each INSERT its rows. */
import { lineError } from '../../errors.js';
import type { RowError, Visitor } from '../../kind.js';
import { NamedWarnings } from '../../named-warnings.js';
import { Phrase, type Token } from '../../sql/phrase.js';
import { blankAt, matchAt } from '../../sql/scanning.js';
import { refuseMissing } from '../../sql/schema.js';
import { countLineEnds } from '../../text/lines.js';
import { copiedRow, type TextCell, type TextRow, type TextTable } from '../../text/text-table.js';
import { connectionOf, DUMP_AS_UTF8, nameOf, utf8Connection } from './charsets.js';
import { Columns, SPELLING } from './columns.js';
import { type DumpCell, type DumpRow, Insert } from './insert.js';
import { readStatement, type Syntax, skipBlank } from './lexer.js';
import { findValues } from './literals.js';
import { Rejects } from './rejects.js';
import { readTable, type TableName, tableKey } from './schema.js';
import { holdsSeveral, isHarmless, isSystemTable, NOT_A_DUMP, passwordHolder } from './statements.js';

const CUT_SHORT = 'The dump is cut short. Check that mysqldump ran to its end.';
const NO_NAMES =
  'The columns of this INSERT are not those of a CREATE TABLE above it. Dump without --no-create-info, or add --complete-insert.';
const STATISTICS =
  'The dump holds the statistics of the server, which quote values in clear. Name your own with `mysqldump --databases`.';
const MESSAGE_IN_DUMP =
  'A message of mysqldump has got into the dump. Dump again without `2>&1`, or without the -t of docker exec.';
const NO_END = 'The dump has no closing line, as with --compact, so nothing shows that it is whole.';

const WARNINGS = {
  passwords: 'Passwords, or their hashes, were copied as they are in these statements',
  system:
    "The server's own tables, which hold the hashes of passwords, were copied as they are from this database",
  where: 'Comments quote the condition of --where in clear, on these lines',
};

const INSERT = /(?:INSERT|REPLACE)\s/y;
const INSERT_HEADS = ['insert', 'replace'].flatMap((verb) =>
  ['', ' ignore', ' delayed', ' delayed ignore'].map((option) => `${verb}${option} into`),
);
/** Lines for the client, which have no delimiter. The second is MariaDB's. */
const COMMAND = /DELIMITER ([^\s\w\\'"`]+)[ \r]*\n|\/\*M?!999999\\- enable the sandbox mode \*\//y;
const STATEMENT_END = /;\r?\n?/y;
/** More than any of the patterns above needs to see. */
const LOOKAHEAD = 64;

/** The semicolon that ends an INSERT. */
interface EndRow extends TextRow {
  readonly endsInsert: true;
}

const phraseOf = (tokens: readonly Token[]) => new Phrase(tokens, nameOf);

export class DumpTable implements TextTable {
  readonly head = '';
  readonly lateColumnAdvice =
    'A pipe cannot take back what a misspelt name leaves in clear. If the table comes later, write to a file with ' +
    '--output, or use a policy that names every column, as those of scan do.';
  description = 'MySQL dump';
  readonly #columns: Columns;
  readonly #warnings = new NamedWarnings(WARNINGS);
  readonly #rejects = new Rejects();
  readonly #syntax: Syntax = { delimiter: ';', hasEscapes: true };
  #connection = utf8Connection('utf8mb4');
  #database: string | undefined;
  /** The last INSERT, whose head the next one is likely to repeat. */
  #insert: Insert | undefined;
  #isInInsert = false;
  /** Reading runs ahead of writing. This says whether the output has an INSERT that still lacks its end. */
  #isOutputInInsert = false;
  /** What the dump has opened, and must close to be whole. */
  readonly #open = new Set<'comment' | 'settings' | 'lock'>();
  #showsItsEnd = false;
  #line = 1;

  constructor(private readonly visitor: Visitor) {
    this.#columns = new Columns(visitor);
  }

  get warnings(): string[] {
    const ofTokens = [...this.#columns.warnings.sentences, ...this.#warnings.sentences];
    return [...(this.#showsItsEnd ? [] : [NO_END]), ...(this.visitor.writesTokens ? ofTokens : [])];
  }

  readRow(text: string, start: number, line: number, atEnd: boolean): TextRow | undefined {
    this.#line = line;
    if (!atEnd && start + LOOKAHEAD > text.length) return undefined;
    const row = this.#isInInsert ? this.#readOn(text, start, atEnd) : this.#readSql(text, start, atEnd);
    if (!row && atEnd) throw lineError(line, CUT_SHORT);
    return row;
  }

  spell(replacement: string | null, cell: TextCell, row: TextRow): string | RowError {
    return (row as DumpRow).insert.spell(replacement, cell as DumpCell);
  }

  /** Whichever row is the first to be written gets the statement's head, and an INSERT with none is left out. */
  place(text: string, row: TextRow, file: 'output' | 'rejects'): string {
    const wasInInsert = this.#isOutputInInsert;
    if (!('insert' in row)) {
      this.#isOutputInInsert = false;
      return 'endsInsert' in row && !wasInInsert ? '' : text;
    }
    const { insert, leadLength } = row as DumpRow;
    const values = text.slice(leadLength);
    if (file === 'rejects') return `${this.#rejects.before(insert.table)}${insert.head}${values};\n`;
    this.#isOutputInInsert = true;
    return (wasInInsert ? text.slice(0, leadLength) : insert.head) + insert.withoutStale(values);
  }

  finish(): string {
    if (this.#isInInsert || this.#open.size > 0 || this.#syntax.delimiter !== ';')
      throw lineError(this.#line, CUT_SHORT);
    this.#columns.end();
    refuseMissing(this.visitor, SPELLING);
    return this.#rejects.end();
  }

  /** After a row: the next one, or the end of the statement. */
  #readOn(source: string, start: number, atEnd: boolean): DumpRow | EndRow | undefined {
    if (source[start] === ',') {
      let at = start + 1;
      if (source[at] === '\r') at++;
      const lineEnds = Number(source[at] === '\n');
      return this.#readValues(source, start, at + lineEnds, this.#line + lineEnds, atEnd);
    }
    const end = matchAt(STATEMENT_END, source, start);
    if (!end) throw lineError(this.#line, NOT_A_DUMP);
    this.#isInInsert = false;
    return { line: this.#line, text: end, isData: false, cells: [], error: undefined, endsInsert: true };
  }

  /** The row whose bracket is at `at`, on that `line`. Its text begins at `start`. */
  #readValues(source: string, start: number, at: number, line: number, atEnd: boolean): DumpRow | undefined {
    if (at >= source.length) return undefined;
    const starts = source[at] === '(' ? findValues(source, at, atEnd) : 'foreign';
    if (starts === 'unfinished') return undefined;
    if (starts === 'foreign') throw lineError(line, NOT_A_DUMP);
    this.#isInInsert = true;
    this.#line = line;
    return (this.#insert as Insert).rowOf(line, source, start, starts);
  }

  #readInsert(source: string, start: number, atEnd: boolean): DumpRow | undefined {
    if (!this.#insert || !source.startsWith(this.#insert.head, start)) {
      const head = readStatement(source, start, this.#syntax, 'values');
      if (!head) return undefined;
      const end = head.end + (matchAt(/\s*/y, source, head.end)?.length ?? 0);
      if (end >= source.length) return undefined;
      this.#insert = this.#insertOf(source.slice(start, end), phraseOf(head.tokens));
    }
    const { head } = this.#insert;
    return this.#readValues(source, start, start + head.length, this.#line + countLineEnds(head), atEnd);
  }

  #insertOf(head: string, statement: Phrase): Insert {
    const isPlain =
      statement.take(...INSERT_HEADS) && this.#syntax.delimiter === ';' && this.#syntax.hasEscapes;
    const table = this.#tableOf(statement);
    const names = statement.names();
    if (!isPlain || !statement.take('values')) throw lineError(this.#line, NOT_A_DUMP);
    if (isSystemTable(table)) {
      if (table.name === 'column_stats') throw lineError(this.#line, STATISTICS);
      this.#warnings.add('system', 'mysql');
      return new Insert(table, head, undefined, this.#connection);
    }
    const slots = this.#columns.of(table, names);
    if (!slots) throw lineError(this.#line, NO_NAMES);
    return new Insert(table, head, slots, this.#connection);
  }

  #tableOf(statement: Phrase): TableName {
    const parts = statement.name();
    if (parts.length !== 1) throw lineError(this.#line, NOT_A_DUMP);
    return { database: this.#database, name: parts[0], key: tableKey(this.#database, parts[0]) };
  }

  #readSql(source: string, start: number, atEnd: boolean): TextRow | undefined {
    if (matchAt(INSERT, source, start)) return this.#readInsert(source, start, atEnd);
    const blank = blankAt(source, start, skipBlank(source, start), atEnd);
    if (blank === undefined) return undefined;
    if (blank) return this.#blank(blank);
    // Anything may change what the same head means.
    this.#insert = undefined;
    COMMAND.lastIndex = start;
    const command = COMMAND.exec(source);
    if (command) {
      this.#syntax.delimiter = command[1] ?? this.#syntax.delimiter;
      return copiedRow(this.#line, command[0]);
    }
    const statement = readStatement(source, start, this.#syntax);
    if (!statement) return undefined;
    const text = source.slice(start, statement.end);
    this.#statement(text, statement.tokens);
    return copiedRow(this.#line, text);
  }

  #blank(text: string): TextRow {
    const server = /^-- (MySQL|MariaDB) dump \d/.exec(text)?.[1];
    if (server) {
      this.#opens('comment');
      this.description = `${server} dump`;
    } else if (text.startsWith('-- Dump completed')) this.#open.delete('comment');
    else if (text.startsWith('-- WHERE:')) this.#warnings.add('where', String(this.#line));
    return copiedRow(this.#line, text);
  }

  #opens(part: 'comment' | 'settings'): void {
    // One dump follows another that has no end.
    if (this.#open.has(part)) throw lineError(this.#line, CUT_SHORT);
    this.#open.add(part);
    this.#showsItsEnd = true;
    // A dump of one database names none, and may follow a dump that ended in the server's own.
    if (this.#database === 'mysql') this.#database = undefined;
  }

  #statement(text: string, tokens: readonly Token[]): void {
    if (/^(?:mysqldump|mariadb-dump|Warning): /.test(text)) throw lineError(this.#line, MESSAGE_IN_DUMP);
    // Were a body's quotes misread, it would swallow the rows that follow.
    if (/^DELIMITER ;\r?$/m.test(text)) throw lineError(this.#line, NOT_A_DUMP);
    const holder = passwordHolder(text);
    if (holder) this.#warnings.add('passwords', holder);
    const statement = phraseOf(tokens);
    if (statement.take('create table', 'create or replace table')) {
      statement.take('if not exists');
      const table = this.#tableOf(statement);
      const declared = !holdsSeveral(tokens) && readTable(table, statement);
      if (!declared) throw lineError(this.#line, NOT_A_DUMP);
      // Old servers stand a table in for each view, in an executable comment.
      if (isSystemTable(table) || text.startsWith('/*')) return;
      this.#columns.create(table, declared);
      this.#rejects.note(table, text);
    } else if (!isHarmless(phraseOf(tokens), tokens)) throw lineError(this.#line, NOT_A_DUMP);
    else if (statement.take('use')) this.#database = statement.name().join('.');
    else if (statement.take('lock')) this.#open.add('lock');
    else if (statement.take('unlock')) this.#open.delete('lock');
    else if (statement.take('set')) this.#setting(statement, text);
  }

  #setting(rest: Phrase, text: string): void {
    if (rest.take('names')) {
      const connection = connectionOf(rest.next?.text ?? '');
      if (!connection)
        throw lineError(this.#line, `The dump's character set cannot be read here. ${DUMP_AS_UTF8}`);
      this.#connection = connection;
      this.#rejects.settings.set('names', text);
    } else if (rest.take('@ old_sql_mode =')) this.#opens('settings');
    else if (rest.take('sql_mode =')) {
      this.#syntax.hasEscapes = !rest.next?.text.includes('NO_BACKSLASH_ESCAPES');
      if (rest.take('@ old_sql_mode')) this.#open.delete('settings');
    } else if (text.includes("SET TIME_ZONE='+00:00'")) this.#rejects.settings.set('zone', text);
  }
}
