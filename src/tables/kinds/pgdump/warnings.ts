/** What a run leaves in clear in a dump, and what may keep the dump from being restored. */
import type { DumpColumn } from './columns.js';
import { NULL } from './copy-text.js';
import type { SchemaRule } from './schema.js';

const SENTENCES = {
  untyped: 'The dump has no CREATE TABLE for these, so nothing checked that the results fit their types',
  words: 'These tsvector columns are kept, and may still hold the words of a column that was changed',
  halfKey: 'These foreign keys are not treated alike at both ends, so the server will refuse them',
  looseTweaks:
    'The ends of these foreign keys take their tweaks from two columns that no key ties, so the server will refuse them unless those agree',
  emptied:
    'These are NOT NULL and were erased to one empty value, so the server may refuse their unique keys',
  condition:
    'A CHECK, an exclusion or the expression of a unique index reads these, and may refuse their new values',
  sequence:
    'The sequences of these keep their clear positions, and may later give a number that is already a token',
  largeObjects: 'Large objects were copied in clear. Erase them, or dump with `pg_dump --no-blobs`',
  passwords: 'Passwords, or their hashes, were copied as they are in these statements',
};

export class Warnings {
  readonly #names = new Map<keyof typeof SENTENCES, Set<string>>();

  get sentences(): string[] {
    return [...this.#names].map(([topic, names]) => `${SENTENCES[topic]}: ${[...names].join(', ')}.`);
  }

  add(topic: keyof typeof SENTENCES, name: string): void {
    this.#names.set(topic, (this.#names.get(topic) ?? new Set<string>()).add(name));
  }

  ofTable(columns: readonly DumpColumn[]): void {
    const hasChanges = columns.some(({ field }) => ['convert', 'erase'].includes(field.treatment));
    for (const { path, field, typeName } of columns) {
      if (field.treatment === 'convert' && typeName === undefined) this.add('untyped', path);
      if (hasChanges && field.treatment === 'keep' && typeName === 'tsvector') this.add('words', path);
    }
  }

  /** `target` is the other end of a foreign key. */
  ofRule(kind: SchemaRule['kind'], { path, field, erased }: DumpColumn, target?: DumpColumn): void {
    const isConverted = field.treatment === 'convert';
    const isErased = field.treatment === 'erase';
    if (kind === 'condition' && (isConverted || isErased)) this.add('condition', path);
    if (kind === 'sequence' && isConverted) this.add('sequence', path);
    if (kind === 'unique' && isErased && erased !== NULL) this.add('emptied', path);
    if (!target || (isErased && erased === NULL)) return;
    const isTargetConverted = target.field.treatment === 'convert';
    if (isConverted !== isTargetConverted || isErased || target.field.treatment === 'erase') {
      this.add('halfKey', `${path} to ${target.path}`);
    }
  }
}
