/** A hint for runs with `--column`: which of the other columns look personal. It sees only the first rows. */
import { Readable } from 'node:stream';
import { SetupError } from '../../errors.js';
import { findAll } from '../../finder/find.js';
import { DEFAULT_FIND, wantedOf } from '../../finder/kinds.js';
import type { Input } from '../../tables/io/input.js';
import { isOrdinaryFile } from '../../tables/io/places.js';
import type { Field, Visitor } from '../../tables/kind.js';
import { looksLikeName } from '../../tables/names.js';
import { readFile } from '../../tables/read-file.js';
import { Catalog } from '../../tokenizer/catalog.js';
import type { FileRun } from '../file-run.js';
import { looksPersonal } from '../scan/headers.js';
import { FieldMap } from './field-map.js';

const SAMPLE_CELLS = 100;
const SAMPLE_CHARACTERS = 1000;

/** `declared` has every column of a file with a schema, whose later tables can be judged only by their names. */
export async function untouchedPersonalColumns(
  run: FileRun,
  input: Input,
  declared: Iterable<string>,
): Promise<string[]> {
  const catalog = new Catalog();
  const wanted = wantedOf(
    DEFAULT_FIND.filter((name) => catalog.has(name)),
    (name) => catalog.get(name),
  );
  const chosen = new FieldMap(
    run.columns.map(({ name }) => ({ name, treatment: 'convert' })),
    'keep',
  );
  const fields = new Map<string, Field>();
  const looked = new Map<Field, number>();
  const personal = new Set<string>();
  const visitor: Visitor = {
    named: [],
    readsTokens: false,
    writesTokens: false,
    isSatisfied: true,
    field(name) {
      const isChosen = [name, `@${fields.size + 1}`].some((path) => chosen.get(path).treatment === 'convert');
      const field = fields.get(name) ?? { name, treatment: isChosen ? 'keep' : 'read', hasInner: !isChosen };
      fields.set(name, field);
      return field;
    },
    async visit(rows) {
      for (const { field, value } of rows.flatMap(({ cells }) => cells)) {
        const count = looked.get(field) ?? 0;
        if (!value || count >= SAMPLE_CELLS || personal.has(field.name)) continue;
        looked.set(field, count + 1);
        const isNamed = count === 0 && looksPersonal(field.name);
        if (isNamed || findAll(value.slice(0, SAMPLE_CHARACTERS), wanted).length > 0)
          personal.add(field.name);
      }
    },
    settle() {},
  };
  // A pipe cannot be read twice, so its first whole lines stand in for it.
  const start = input.start.subarray(0, input.start.lastIndexOf('\n') + 1 || undefined);
  try {
    const source = isOrdinaryFile(input.name) ? input.name : Readable.from([start]);
    await readFile(source, () => visitor, { ...run, title: 'drop' });
  } catch (error) {
    // The run itself reads the file by the names it was given, and reports what is wrong with it.
    if (!(error instanceof SetupError)) throw error;
  }
  for (const name of declared) {
    if (chosen.get(name).treatment === 'keep' && looksPersonal(name)) personal.add(name);
  }
  return [...new Set([...fields.keys(), ...declared])].filter(
    (name) => personal.has(name) && looksLikeName(name),
  );
}
