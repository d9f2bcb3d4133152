import * as fs from 'node:fs';
import { expect } from 'vitest';
import { parse } from 'yaml';
import { scan } from '../../src/runs/scan/scan.js';
import { folderWith } from '../files/commands.js';

/** Scans the files, which are put in the folder `in`. */
export async function scanned(files, options = {}) {
  const names = Object.keys(files);
  const folder = folderWith(Object.fromEntries(names.map((name) => [`in/${name}`, files[name]])));
  const sources = names.map((name) => ({ name, open: () => folder.path(`in/${name}`) }));
  const proposal = await scan(sources, { isByName: names.length > 1, ...options });
  folder.write('policy.yaml', proposal.text);
  const bytes = (name) => fs.readFileSync(folder.path(name));

  /** Throws at a rejected row. */
  async function thereAndBack() {
    await folder.run('tokenize ./in --policy ./policy.yaml -o ./safe');
    await folder.run('detokenize ./safe -o ./back');
  }
  return {
    ...proposal,
    folder,
    policy: parse(proposal.text),
    lineOf: (name) =>
      proposal.text.split('\n').find((line) => new RegExp(`^ *(- )?"?${name}"?[: ]`).test(line)),
    thereAndBack,
    async expectExactReturn() {
      await thereAndBack();
      for (const name of names)
        expect(bytes(`back/${name}`).toString('latin1')).toBe(bytes(`in/${name}`).toString('latin1'));
    },
  };
}

/** For files without quotes in the columns that are looked at. */
export function recordsOf(text) {
  const [header, ...rows] = text
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
  return rows.map((cells) => Object.fromEntries(header.map((name, index) => [name, cells[index]])));
}

/** A plain dump. `tables` maps a name to its column definitions and rows, and `after` holds the constraints. */
export function dumpOf(tables, after = []) {
  const cellOf = (cell) =>
    cell === null
      ? '\\N'
      : String(cell).replaceAll('\\', '\\\\').replaceAll('\t', '\\t').replaceAll('\n', '\\n');
  const entries = Object.entries(tables);
  return [
    "--\n-- PostgreSQL database dump\n--\n\nSET client_encoding = 'UTF8';",
    ...entries.map(
      ([name, { columns }]) => `CREATE TABLE public.${name} (\n    ${columns.join(',\n    ')}\n);`,
    ),
    ...entries.map(([name, { columns, rows }]) => {
      const names = columns.map((column) => column.split(' ')[0]).join(', ');
      return `COPY public.${name} (${names}) FROM stdin;\n${rows.map((row) => `${row.map(cellOf).join('\t')}\n`).join('')}\\.`;
    }),
    ...after.map((rule) => `ALTER TABLE ONLY public.${rule};`),
    '--\n-- PostgreSQL database dump complete\n--\n',
  ].join('\n\n');
}

/** The rows of one table of such a dump, as the dump spells them. */
function rowsIn(dump, table) {
  const [, names, lines] = new RegExp(`COPY public.${table} \\((.*)\\) FROM stdin;\\n([^]*?)\\\\\\.\\n`).exec(
    dump,
  );
  const rowOf = (cells) => Object.fromEntries(names.split(', ').map((name, at) => [name, cells[at]]));
  return lines
    .split('\n')
    .slice(0, -1)
    .map((line) => rowOf(line.split('\t')));
}

/** Scans and tokenizes a dump of these tables, and gives the rows of each in the copy. */
export async function tablesInCopy(tables, constraints, options) {
  const result = await scanned({ 'd.sql': dumpOf(tables, constraints) }, options);
  await result.thereAndBack();
  const copy = result.folder.read('safe/d.sql');
  return Object.fromEntries(Object.keys(tables).map((name) => [name, rowsIn(copy, name)]));
}
