/** `--append` writes the output again, its earlier rows first, so that it still appears whole and has one manifest. */
import { readFileSync, rmSync, type Stats, writeFileSync } from 'node:fs';
import { SetupError } from '../../errors.js';
import { groupBy } from '../../maps.js';
import type { Destination } from '../../tables/io/destination.js';
import { openInput } from '../../tables/io/input.js';
import { attempt, ifPossible } from '../../tables/io/output.js';
import { type Files, isOrdinaryFile, isSame, statOf } from '../../tables/io/places.js';
import type { FileKind } from '../../tables/kind.js';
import { detectEncoding } from '../../tables/text/detect-encoding.js';
import { unmarkedEncoding } from '../../tables/text/encoding.js';
import type { FileRun } from '../file-run.js';
import { type ColumnNumbers, FRAGILITIES } from '../manifest/numbers.js';
import type { Manifest, RunSettings } from '../manifest/schema.js';
import { isMadeWith, manifestPathOf, readManifest } from '../manifest/store.js';
import { binderOfRun } from '../run-rules.js';
import { InputFile } from './input-file.js';

/** The output before the run. */
export interface EarlierRows {
  readonly path: string;
  readonly manifest: Manifest;
  readonly checkedAs: Stats;
}

const cannotAppend = (path: string, cause: string) =>
  new SetupError(`Nothing was added to ${path}: ${cause}`);

/** Undefined if there is no output yet. One manifest must read all rows back, so both parts need the same settings. */
export async function earlierRowsOf(
  { input, output: path, manifest: named }: Files,
  settings: RunSettings | undefined,
  isOneOfSeveral = false,
): Promise<EarlierRows | undefined> {
  // A run that stopped half-way would be repeated, and add the first files' rows twice.
  if (isOneOfSeveral) throw new SetupError('--append takes one file at a time.');
  if (!isOrdinaryFile(path) || !settings) throw new SetupError('--append needs a file for --output.');
  const checkedAs = statOf(path);
  if (!checkedAs?.size) return undefined;
  if (isSame(statOf(input), checkedAs)) throw cannotAppend(path, 'it is also the input.');
  const file = new InputFile(path);
  const manifest = await readManifest(named ?? manifestPathOf(path), file.digest);
  if (manifest?.state !== 'tokenized' || manifest.partlyRead)
    throw cannotAppend(path, 'no manifest says that it holds tokens.');
  if (!(await file.matches(manifest)))
    throw cannotAppend(path, 'it has changed since its manifest was written.');
  if (manifest.earlier || manifest.mayHaveLayer || !isMadeWith(manifest, settings))
    throw cannotAppend(
      path,
      'its manifest shows another policy, key, key version, tweak or flag, or a run with --again. Give those that made it.',
    );
  return { path, manifest, checkedAs };
}

export function checkAppendable(kind: FileKind, run: FileRun, earlier: EarlierRows | undefined): void {
  if (!kind.isAppendable || run.header === false)
    throw new SetupError(
      '--append takes JSON Lines (--type jsonl), or CSV with a header. Write these rows to a file of their own.',
    );
  if (earlier && earlier.manifest.read.type !== kind.type)
    throw cannotAppend(earlier.path, 'it is another kind of file.');
}

/** Writes the earlier rows where the run would write its head, which they must share. */
export function appendingTo(output: Destination, { path, manifest }: EarlierRows): Destination {
  const [before, added] = [unmarkedEncoding(), unmarkedEncoding()];
  let headLength = 0;
  let namesEncoding = false;
  return {
    ...output,
    async onHead(head, { encode, isBytes }) {
      const input = await openInput(path);
      try {
        const [lf, cr] = [encode('\n'), encode('\r')];
        const endsWith = (bytes: Buffer, end: Buffer) => bytes.subarray(-end.length).equals(end);
        const lineEnd = [encode('\r\n'), cr].find((end) => endsWith(head, end)) ?? lf;
        let end: Buffer = Buffer.alloc(0);
        let compared = 0;
        let isAlike = detectEncoding(input.start, manifest.read).encoding.encode('\n').equals(lf);
        for await (const chunk of input.chunks) {
          const rest = head.subarray(compared, compared + chunk.length);
          isAlike &&= chunk.subarray(0, rest.length).equals(rest);
          if (!isAlike) break;
          compared += rest.length;
          before.decode(chunk);
          end = Buffer.concat([end, chunk.subarray(-lf.length)]).subarray(-lf.length);
          await output.write(chunk);
        }
        if (!isAlike || compared < head.length)
          throw cannotAppend(
            path,
            'it starts otherwise. Headers, titles, line ends and encodings must be the same.',
          );
        if (!endsWith(lineEnd, end) && !end.equals(lf)) await output.write(lineEnd);
      } finally {
        await input.close();
      }
      [headLength, namesEncoding] = [head.length, !isBytes];
    },
    write(bytes) {
      const rows = bytes.subarray(headLength);
      headLength = 0;
      added.decode(bytes);
      return output.write(rows);
    },
    async end() {
      if (!namesEncoding && before.isKnown !== added.isKnown)
        throw cannotAppend(path, 'only one of the two files is UTF-8.');
      await output.end();
    },
  };
}

/** Two runs that ended together would each write the file without the other's rows. Returns what lets the next one in. */
export function lockOutput(path: string, isAsChecked: () => boolean): () => void {
  const lock = `${path}.croupier.lock`;
  // After a kill, this tells whether the rows got in, so that they are not added twice.
  const size = String(statOf(path)?.size ?? 0);
  const create = () => writeFileSync(lock, size, { flag: 'wx' });
  if (!ifPossible(create)) {
    let held = '';
    if (ifPossible(() => (held = readFileSync(lock, 'utf8')))) {
      const state = held === '' || held === size ? 'are not in it' : 'are in it, so do not add them again';
      throw cannotAppend(
        path,
        `another run is adding to it, or was killed. That run's rows ${state}. If it has ended, delete ${lock}.`,
      );
    }
    attempt(lock, create);
  }
  let isHeld = true;
  const unlock = () => {
    if (isHeld) rmSync(lock, { force: true });
    isHeld = false;
  };
  if (isAsChecked()) return unlock;
  unlock();
  throw cannotAppend(path, 'it changed during the run.');
}

/** The record of both parts' numbers. Either may have left out a column that saving could not harm. */
export function numbersOfBoth(run: FileRun, { manifest }: EarlierRows, added: readonly ColumnNumbers[] = []) {
  const fields = binderOfRun(run).all;
  const all = [...(manifest.numbers ?? []), ...added];
  return [...groupBy(all, ({ column }) => column).values()].map((parts): ColumnNumbers => {
    const sum = { ...parts[0], shapes: [...new Set(parts.flatMap(({ shapes }) => shapes))].sort() };
    for (const key of ['count', ...FRAGILITIES] as const)
      sum[key] = parts.reduce((all, one) => all + one[key], 0);
    const field = fields.find(({ name }) => name === sum.column);
    const isAlwaysRecorded = field?.treatment === 'convert' && !field.takesNumbers;
    const areKnown = parts.every(({ shapes }) => shapes.length > 0) && (parts.length > 1 || isAlwaysRecorded);
    return areKnown ? sum : { ...sum, shapes: [] };
  });
}
