/** Files that are not read or written here, known so that a message can say what to do with them. */
import { textStart } from './text/detect-encoding.js';

const SAVE_AS_CSV = 'save the sheet as CSV: in Excel, File > Save As > CSV UTF-8';
const FROM_SQLITE = 'each table as CSV: `sqlite3 -header -csv FILE "SELECT * FROM people" > people.csv`';
const pipeThrough = (name: string, command: string) => `compressed with ${name}. Pipe it through ${command}`;

/** Matched against the first bytes, one to a character. */
// biome-ignore-start lint/suspicious/noControlCharactersInRegex: these are bytes of binary files
const SIGNATURES: readonly [RegExp, string][] = [
  [/^PK\x03\x04/, `a zip archive or an Excel workbook. Unpack it, or ${SAVE_AS_CSV}`],
  [/^\xd0\xcf\x11\xe0/, `an Excel workbook. Open it and ${SAVE_AS_CSV}`],
  [/^\x1f\x8b\x08/, 'compressed with gzip twice. Pipe it through gunzip'],
  [/^\x28\xb5\x2f\xfd/, pipeThrough('zstd', 'unzstd')],
  [/^BZh[1-9](?:1AY&SY|\x17rE8P)/, pipeThrough('bzip2', 'bunzip2')],
  [/^\xfd7zXZ\x00/, pipeThrough('xz', 'unxz')],
  [/^\x04\x22\x4d\x18/, pipeThrough('lz4', 'unlz4')],
  [/^7z\xbc\xaf\x27\x1c/, 'a 7-Zip archive. Unpack it'],
  [/^Rar!\x1a\x07/, 'a RAR archive. Unpack it'],
  [/^PGDMP[\x00-\x08]/, 'a PostgreSQL archive. `pg_restore -f - FILE` turns it into a plain dump'],
  [/^toc\.dat\x00/, 'a PostgreSQL archive. `pg_restore -f - FILE` turns it into a plain dump'],
  [/^.{257}ustar[\x00 ]/s, 'a tar archive. Unpack it'],
  [/^(?:ARROW1\x00|Obj\x01|ORC[\x00-\x08\x11])/, 'an Arrow, Avro or ORC file. Export it as Parquet or CSV'],
  [/^SQLite format 3\x00/, `an SQLite database. Export ${FROM_SQLITE}`],
  [/^%PDF-\d/, 'a PDF document, not a table'],
];
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: these are bytes of binary files

const OPENINGS: readonly [RegExp, string][] = [
  [/^PRAGMA foreign_keys=/, `a dump of SQLite. From the database, export ${FROM_SQLITE}`],
  [/^<\?xml [^>]*>\s*<mysqldump /, 'a MySQL dump in XML. Dump again without --xml'],
  [
    /^\s*(?:--[^\n]*\n\s*)*(?:-- (?:MySQL|MariaDB|PostgreSQL)[ a-z]* dump|\/\*M?!\d|PRAGMA \w+=|BEGIN(?: TRANSACTION)?;|(?:CREATE|DROP) TABLE |INSERT INTO )/i,
    'SQL, but not a plain dump by pg_dump or mysqldump. Load it into an empty database, and dump that with one of them',
  ],
  [
    /^\s*<(?:\?xml |!doctype html|html[ >]|table[ >])/i,
    'XML or HTML. Turn it into JSON, as with `yq -p xml -o json FILE`. ' +
      `If a spreadsheet opens it, ${SAVE_AS_CSV}`,
  ],
];

/** What the file is and what to do about it. Text is taken on trust where the user has said what it is. */
export function foreignContent(start: Buffer, isDeclared: boolean): string | undefined {
  const match = (table: typeof SIGNATURES, text: string) => table.find(([mark]) => mark.test(text))?.[1];
  return (
    match(SIGNATURES, start.toString('latin1', 0, 512)) ??
    (isDeclared ? undefined : match(OPENINGS, textStart(start)))
  );
}

const EXTENSIONS: Readonly<Record<string, string>> = {
  'an Excel workbook': '.xls .xlsx .xlsm .xlsb',
  'a spreadsheet': '.ods .numbers',
  'an archive': '.zip .7z .rar .tar .tgz',
  'a compression other than gzip': '.bz2 .xz .zst .lz4 .br',
  'a binary table': '.avro .orc .arrow .feather .sqlite .sqlite3 .duckdb',
  'a document': '.xml .html .pdf',
};

export const foreignExtension = (extension: string) =>
  Object.keys(EXTENSIONS).find((what) => EXTENSIONS[what].split(' ').includes(extension));
