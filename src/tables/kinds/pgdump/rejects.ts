import type { Block } from './block.js';

/** The server wants one kind of line end throughout a block. */
const endOf = (statement: string) => (statement.endsWith('\r\n') ? '\\.\r\n' : '\\.\n');

/** Frames the rejected rows as a dump of data alone. */
export class Rejects {
  /** COPY statements. Those with no rejected row are written empty, so that the same policy finds its fields. */
  readonly #unused = new Set<string>();
  #open: Block | undefined;

  constructor(private readonly clientEncoding: string | undefined) {}

  note(block: Block): void {
    this.#unused.add(block.statement);
  }

  /** What must stand before a row of this block. */
  before(block: Block): string {
    if (block === this.#open) return '';
    const setting = this.clientEncoding ? `SET client_encoding = '${this.clientEncoding}';\n` : '';
    const lead = this.#open ? endOf(this.#open.statement) : `--\n-- PostgreSQL database dump\n--\n${setting}`;
    this.#open = block;
    this.#unused.delete(block.statement);
    return lead + block.statement;
  }

  end(): string {
    if (!this.#open) return '';
    const empty = [...this.#unused].map((statement) => statement + endOf(statement)).join('');
    return `${endOf(this.#open.statement)}${empty}-- PostgreSQL database dump complete\n`;
  }
}
