/** Reads a plain dump as psql would: statements, and after each COPY its rows. */

import { SetupError } from '../../../errors.js';
import { lineError } from '../../errors.js';
import type { Field, RowError, Visitor } from '../../kind.js';
import { NamedWarnings } from '../../named-warnings.js';
import { Phrase, type Token } from '../../sql/phrase.js';
import { blankAt } from '../../sql/scanning.js';
import { refuseMissing } from '../../sql/schema.js';
import type { Encoding } from '../../text/encoding.js';
import { copiedRow, type TextCell, type TextRow, type TextTable } from '../../text/text-table.js';
import { Block, type DumpCell, type DumpRow } from './block.js';
import { DUMP_AS_UTF8 } from './client-encoding.js';
import { Columns, LARGE_OBJECTS, SPELLING } from './columns.js';
import { readStatement, skipBlank } from './lexer.js';
import { Rejects } from './rejects.js';
import { NOT_A_DUMP, passwordHolder, refusalOf } from './statements.js';

const CUT_SHORT = 'The dump is cut short. Check that pg_dump ran to its end.';
const BOUNDARY = /^-- PostgreSQL database (?:cluster )?dump( complete)?$/;
const COMMAND = /^\\(?:(?:un)?restrict \w+|connect [^\\\r\n]+|encoding \w+)\r?\n?$/;

const WARNINGS = {
  largeObjects: 'Large objects were copied in clear. Erase them, or dump with `pg_dump --no-blobs`',
  passwords: 'Passwords, or their hashes, were copied as they are in these statements',
};

export class DumpTable implements TextTable {
  readonly description = 'PostgreSQL dump';
  readonly head = '';
  #columns: Columns;
  readonly #warnings = new NamedWarnings(WARNINGS);
  #largeObjects: Field | undefined;
  readonly #rejects: Rejects;
  #block: Block | undefined;
  /** Opening comments that still lack their "dump complete". */
  #openDumps = 0;
  #stringsHaveEscapes = false;

  constructor(
    private readonly encoding: Encoding,
    private readonly clientEncoding: string | undefined,
    private readonly visitor: Visitor,
  ) {
    this.#columns = new Columns(visitor);
    this.#rejects = new Rejects(clientEncoding);
  }

  get warnings(): string[] {
    return this.visitor.writesTokens ? this.#warnings.sentences : [];
  }

  readRow(text: string, start: number, line: number, atEnd: boolean): TextRow | undefined {
    const row = this.#block
      ? this.#readData(this.#block, text, start, line, atEnd)
      : this.#readSql(text, start, line, atEnd);
    if (!row && atEnd) throw lineError(line, CUT_SHORT);
    return row;
  }

  spell(replacement: string | null, cell: TextCell, row: TextRow): string | RowError {
    return 'block' in row ? (row as DumpRow).block.spell(replacement, cell as DumpCell) : "''";
  }

  place(text: string, row: TextRow, file: 'output' | 'rejects'): string {
    return file === 'output' ? text : this.#rejects.before((row as DumpRow).block) + text;
  }

  finish(): string {
    if (this.#block || this.#openDumps > 0) throw new SetupError(CUT_SHORT);
    this.#columns.end();
    refuseMissing(this.visitor, SPELLING);
    return this.#rejects.end();
  }

  #readData(block: Block, source: string, start: number, line: number, atEnd: boolean): TextRow | undefined {
    const lineEnd = source.indexOf('\n', start);
    // Half a row could pass for a whole one.
    if (lineEnd < 0 && !(atEnd && source.slice(start) === '\\.')) return undefined;
    const text = source.slice(start, lineEnd < 0 ? undefined : lineEnd + 1);
    const length = text.length - (text.endsWith('\r\n') ? 2 : lineEnd < 0 ? 0 : 1);
    if (length !== 2 || !text.startsWith('\\.')) return block.rowOf(line, text, length);
    this.#block = undefined;
    return copiedRow(line, text);
  }

  #readSql(source: string, start: number, line: number, atEnd: boolean): TextRow | undefined {
    const blank = blankAt(source, start, skipBlank(source, start), atEnd);
    if (blank === undefined) return undefined;
    const boundary = BOUNDARY.exec(blank);
    if (boundary) this.#openDumps = Math.max(0, this.#openDumps + (boundary[1] ? -1 : 1));
    if (blank) return copiedRow(line, blank);
    if (source[start] === '\\') {
      const end = source.indexOf('\n', start) + 1;
      if (end === 0 && !atEnd) return undefined;
      return this.#command(line, source.slice(start, end || undefined));
    }
    const tokens = readStatement(source, start, this.#stringsHaveEscapes);
    if (!tokens) return undefined;
    const end = start + tokens[tokens.length - 1].end;
    if (source[end - 1] !== ';') throw lineError(line, NOT_A_DUMP);
    const statement = this.#phraseOf(tokens);
    if (!statement.take('copy')) return this.#statement(line, source.slice(start, end), tokens);
    if (end + 2 > source.length) return undefined;
    const lineEnd = /^\r?\n/.exec(source.slice(end, end + 2))?.[0];
    if (!lineEnd) throw lineError(line, NOT_A_DUMP);
    return this.#copy(line, source.slice(start, end) + lineEnd, statement);
  }

  #phraseOf(tokens: readonly Token[]): Phrase {
    return new Phrase(tokens, (raw) => this.encoding.readLoosely(raw));
  }

  #command(line: number, text: string): TextRow {
    if (!COMMAND.test(text)) throw lineError(line, NOT_A_DUMP);
    if (text.startsWith('\\connect')) {
      // The tables of the next database have nothing to do with those before.
      this.#columns.end();
      this.#columns = new Columns(this.visitor);
    }
    return copiedRow(line, text);
  }

  #copy(line: number, text: string, rest: Phrase): TextRow {
    const table = this.#columns.schema.nameOf(rest);
    const names = rest.names();
    if (!rest.take('from stdin ;')) throw lineError(line, NOT_A_DUMP);
    this.#block = new Block(text, this.#columns.of(table, names), this.encoding);
    this.#rejects.note(this.#block);
    return copiedRow(line, text);
  }

  #statement(line: number, text: string, tokens: readonly Token[]): TextRow {
    const refusal = refusalOf(this.#phraseOf(tokens));
    if (refusal) throw lineError(line, refusal);
    const holder = passwordHolder(text);
    if (holder) this.#warnings.add('passwords', holder);
    const statement = this.#phraseOf(tokens);
    if (statement.take('select pg_catalog . lowrite')) return this.#largeObject(line, text, tokens);
    if (statement.take('set search_path ='))
      this.#columns.schema.searchPath = statement.name()[0] ?? 'public';
    else if (statement.take('set standard_conforming_strings =')) {
      this.#stringsHaveEscapes = statement.next?.text === 'off';
    } else if (statement.take('set client_encoding =')) {
      if (this.clientEncoding !== undefined && statement.next?.text !== this.clientEncoding) {
        throw lineError(line, `The dump changes its encoding here. ${DUMP_AS_UTF8}`);
      }
    } else this.#columns.schema.read(statement);
    return copiedRow(line, text);
  }

  #largeObject(line: number, text: string, tokens: readonly Token[]): TextRow {
    this.#largeObjects ??= this.visitor.bind([LARGE_OBJECTS])[0];
    const field = this.#largeObjects;
    if (field.treatment === 'keep') {
      this.#warnings.add('largeObjects', LARGE_OBJECTS.path);
      return copiedRow(line, text);
    }
    const cells = tokens
      .filter(({ kind }) => kind === 'string')
      .map(({ text: value, start, end }) => ({ field, value, start, end }));
    return { line, text, isData: true, cells, error: undefined };
  }
}
