/**
 * Checks a copy against its original, with no key. The first pass learns the original's protected values. The second
 * reads both files side by side, and shows each pair of rows to the checks.
 */
import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { isNull } from '../../policies/nulls.js';
import { showsBytes } from '../../tables/bytes.js';
import { countOf } from '../../tables/errors.js';
import { statOf } from '../../tables/io/places.js';
import type { ReadingOptions } from '../../tables/reading.js';
import type { FileProgress } from '../convert/convert-file.js';
import { isFolder } from '../convert/sources.js';
import { Changes } from './changes.js';
import { Columns } from './columns.js';

import { type Copies, type Copy, openCopies } from './copies.js';
import { Dates, isSharedShift } from './dates.js';
import { Describer } from './describe.js';
import { Duplicates } from './duplicates.js';
import type { Fault } from './findings.js';
import { keptIdentifiers } from './identifiers.js';
import { followRelated, Joins } from './joins.js';
import { Leaks } from './leaks.js';
import { mismatches } from './mismatches.js';
import { clearPartOfRow, type KeyOpener } from './pair-parts.js';
import { isDropped, pairRows } from './pair-rows.js';
import { ProtectedValues } from './protected-values.js';
import { type Batch, NotUtf8, readRows, type ShownRow } from './read-rows.js';
import { CANNOT_SEE, type Finding, type Verification } from './result.js';
import { Samples } from './samples.js';
import { keptSecrets } from './secrets.js';
import { CannotSkim, skim } from './skim.js';
import { isTooPlain } from './words.js';

export interface VerifyOptions {
  readonly manifest?: string;
  /** Called only for a dataset whose folders have tokens for names, and whose parts look alike. */
  readonly openKeys?: KeyOpener;
  /** For the original, where it is not read as the copy is. */
  readonly reading?: ReadingOptions;
  /** Columns and files whose findings the user has looked at, and takes. */
  readonly accept?: readonly string[];
  readonly onProgress?: (progress: FileProgress) => void;
}

const LARGEST_STRAY = 16 << 20;
/** The part of the time that the first pass takes. */
const FIRST_PASS = 0.35;

function progressOf(copies: readonly Copy[], { onProgress }: VerifyOptions) {
  const total = copies.reduce((sum, { manifest }) => sum + manifest.rows, 0);
  const done = [0, 0];
  return (pass: 0 | 1, { rows }: Batch) => {
    done[pass] += rows.length;
    const share = (FIRST_PASS * Math.min(done[0], total) + (1 - FIRST_PASS) * done[1]) / total;
    onProgress?.({ rows: Math.round(share * total) || 0, share });
  };
}

/** Files in the copy's folder that are no tables are searched as plain text. Returns those that could not be. */
function searchStrays(strays: readonly string[], folder: string, leaks: Leaks): string[] {
  return strays.flatMap((path) => {
    const file = { name: relative(folder, path), unit: 'Line' } as const;
    const stats = statOf(path);
    leaks.fileName(file, []);
    const bytes = stats?.isFile() && stats.size <= LARGEST_STRAY ? readFileSync(path) : undefined;
    if (!bytes || bytes.includes(0)) return file.name;
    leaks.text(file, 1, bytes.toString());
    return [];
  });
}

function notesOn({ copies, uncopied }: Copies, unread: readonly string[], masked: (name: string) => string) {
  const notes = copies.flatMap(({ name, isIntact, originalRows, manifest: { rows } }) => [
    !isIntact && `${masked(name)} has been changed since it was written.`,
    originalRows > rows &&
      `${masked(name)} lacks ${countOf(originalRows - rows, 'row')} that the run rejected.`,
  ]);
  const lookalikes = copies.filter(({ hasLookalikes }) => hasLookalikes).length;
  return [
    ...notes,
    lookalikes > 0 &&
      `Only the key tells ${countOf(lookalikes, 'part')} of a dataset from others. What they have in clear was searched, but their tokens, joins and dates were NOT compared.`,
    copies.some(({ manifest }) => manifest.read.type === 'text') &&
      'Plain text is searched only for the values that tables protect or that were found, so what the finder missed everywhere is NOT seen.',
    uncopied > 0 &&
      `The original has ${countOf(uncopied, 'file')} with no copy, whose values were not looked for.`,
    ...unread.map((name) => `${masked(name)} is no table and no short text, and was NOT checked.`),
  ].filter((note) => note !== false);
}

/** Only in a copy that was edited can a value stand where a token should, so only then is this pass made. */
async function tokensOf(copies: readonly Copy[], columns: Columns): Promise<ProtectedValues | undefined> {
  if (copies.every(({ isIntact }) => isIntact)) return undefined;
  const tokens = new ProtectedValues(columns.all);
  for (const copy of copies)
    for await (const { rows } of readRows(copy.path, copy, columns, copy.reading))
      tokens.addRows(
        rows.map(({ cells }) => ({ cells: cells.filter(({ field }) => field.checked.rule?.format) })),
      );
  return tokens;
}

/** Counts and samples a row of the original. */
function survey({ cells }: ShownRow, samples: Samples | undefined): void {
  if (cells.length > 0) cells[0].field.checked.table.rows++;
  for (const cell of cells) {
    const { value } = cell;
    const column = cell.field.checked;
    if (cell.literal) column.hasNumbers = true;
    if (!value) continue;
    column.values++;
    if (column.isBinary) column.hasBytes ||= showsBytes(value);
    samples?.sample(column, value);
    if (column.isKept) column.hasText ||= value.length > 1 && !isTooPlain(value);
    if (column.rule && column.role === 'id' && isNull(value, column.rule.nulls)) column.nulls++;
  }
}

async function compare(
  opened: Copies,
  copied: string,
  options: VerifyOptions,
  maySkim: boolean,
): Promise<Verification> {
  const { copies } = opened;
  const columns = new Columns();
  const values = new ProtectedValues(columns.all);
  const samples = new Samples();
  const duplicates = new Duplicates();
  const progress = progressOf(copies, options);
  const readOriginal = (copy: Copy) =>
    readRows(copy.originalPath, copy, columns, { ...copy.reading, ...options.reading });

  for (const copy of copies) {
    for await (const batch of readOriginal(copy)) {
      for (const row of batch.rows) {
        if (!isDropped(row)) copy.originalRows += row.size;
        survey(row, copy.hasLookalikes ? undefined : samples);
        duplicates.foresee(row);
      }
      values.addRows(batch.rows);
      progress(0, batch);
    }
  }

  followRelated(samples, columns.all);
  const leaks = new Leaks(values, await tokensOf(copies, columns), columns.all);
  const changes = new Changes();
  const dates = new Dates(columns.all, Date.now() / 1000);
  for (const copy of copies) {
    const tables = columns.tables.filter((table) => table.copy === copy);
    for (const table of maySkim ? tables : []) skim(table, { samples, leaks, dates });
    const isSkimmed = tables.some((table) => table.isSkimmed);
    await pairRows(copy, readOriginal(copy), readRows(copy.path, copy, columns, copy.reading), isSkimmed, {
      batch(batch) {
        for (const { line, text } of batch.texts) leaks.text(copy, line, text);
        for (const field of batch.newKeys) leaks.key(field);
        progress(1, batch);
      },
      row(row) {
        if (copy.hasLookalikes) return leaks.row(clearPartOfRow(row));
        changes.row(row);
        leaks.row(row);
        duplicates.row(row);
        samples.row(row, dates.row(row));
      },
    });
    leaks.fileName(
      copy,
      tables.flatMap((table) => table.columns),
      copy.tokenizedPartitions,
    );
  }
  const unread = searchStrays(opened.strays, copied, leaks);

  const joins = new Joins(samples, columns.all);
  const found = leaks.faults().filter((leak) => !joins.explains(leak));
  const leaky = new Set(found.map(({ at }) => at));
  const isMendedAsLeak = (at: Fault['at']) => leaky.has(at) && 'isKept' in at && at.isKept;
  const masked = (name: string) => leaks.masked(name);
  const describer = new Describer(masked, isFolder(copied));
  const all = describer.findings([
    ...found,
    ...duplicates.faults(samples, columns.all).filter(({ at }) => !leaky.has(at)),
    ...keptSecrets(samples, columns.all),
    ...keptIdentifiers(samples, columns.tables).filter(({ at }) => !leaky.has(at)),
    ...changes.faults(),
    ...joins.faults.filter(({ at, others }) => ![at, ...others].some(isMendedAsLeak)),
    ...mismatches(joins.holding, samples, joins.faults),
    ...dates.faults(samples, joins.holding, columns.tables),
  ]);
  const isAccepted = ({ columns: [{ file, column }] }: Finding) => options.accept?.includes(column ?? file);
  const findings = all.filter((finding) => !isAccepted(finding));
  return {
    clean: findings.length === 0,
    findings,
    accepted: all.filter(isAccepted),
    files: copies.map(({ name, manifest, sha256 }) => ({ file: masked(name), rows: manifest.rows, sha256 })),
    protectedValues: values.count,
    tables: columns.tables.map((table) => describer.table(table)),
    notes: [
      ...notesOn(opened, unread, masked),
      ...(columns.all.some(isSharedShift)
        ? [
            'Some dates move by the same days in all rows, so one known date gives away the rest of those, and the latest shows the shift roughly.',
          ]
        : []),
      ...leaks.doubtful.map(
        ({ path }) =>
          `"${masked(path)}" has words that are also protected names. They recur in lower case, so they were taken for ordinary words.`,
      ),
    ],
    cannotSee: CANNOT_SEE,
  };
}

export async function verify(
  original: string,
  copied: string,
  options: VerifyOptions = {},
): Promise<Verification> {
  const opened = await openCopies(original, copied, options.manifest, options.openKeys);
  for (let maySkim = true; ; ) {
    try {
      return await compare(opened, copied, options, maySkim);
    } catch (error) {
      if (error instanceof CannotSkim) maySkim = false;
      // `tokenize` took it with no encoding, so its protected cells are ASCII, and any code page will do for the rest.
      else if (error instanceof NotUtf8) error.copy.reading = { ...error.copy.reading, encoding: 'latin1' };
      else throw error;
      for (const copy of opened.copies) copy.originalRows = 0;
    }
  }
}
