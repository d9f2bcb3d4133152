/** Puts a finished run's files in place, in an order under which a crash at any point loses nothing. */
import { existsSync, lstatSync, realpathSync, renameSync } from 'node:fs';
import type { Destination } from '../../tables/io/destination.js';
import { digestOf } from '../../tables/io/digest.js';
import { attempt } from '../../tables/io/output.js';
import { isOrdinaryFile, isSameName, statOf } from '../../tables/io/places.js';
import { setAside } from '../../tables/io/set-aside.js';
import type { Summary } from '../file-run.js';
import { type Manifest, type RunSettings, versionFor } from '../manifest/schema.js';
import {
  hasManifest,
  knowsMore,
  manifestPathOf,
  publishManifest,
  retireManifest,
} from '../manifest/store.js';

/** The manifest that a run is to leave, short of what only the run can tell. */
export interface PlannedManifest {
  readonly path: string;
  readonly settings: RunSettings;
  readonly earlier?: RunSettings[];
  readonly isDetokenized?: boolean;
  /** The manifest there now may tell of tokens that are still in the file. */
  readonly keepsOld?: boolean;
  readonly onlyCopy?: boolean;
  readonly mayHaveLayer?: boolean;
  readonly partlyRead?: boolean;
  /** That of the rows which the run's own were added to. */
  readonly follows?: Manifest;
}

/** An earlier run's rejects may be the only copy of their rows. Returns their new name, if they needed one. */
async function makeWay(path: string, sha256: string): Promise<string | undefined> {
  if (!isOrdinaryFile(path) || !statOf(path)?.size) return undefined;
  if ((await digestOf(path).catch(() => undefined)) === sha256) return undefined;
  const target = realpathSync(path);
  const isLink = lstatSync(path).isSymbolicLink();
  const manifestPath = manifestPathOf(path);
  const name = setAside(isLink ? target : path, (free) => hasManifest(manifestPathOf(free)));
  if (existsSync(manifestPath)) attempt(name, () => renameSync(manifestPath, manifestPathOf(name)));
  return name;
}

function retire(path: string, { notes }: Summary): void {
  const name = retireManifest(path);
  if (name) notes.push(`The manifest ${path} no longer holds, and is now ${name}.`);
}

/** `source` is the manifest of the input. Rejected rows are still its tokens, so they get a copy. */
export async function commitRejects(
  path: string,
  rejects: Destination,
  source: Manifest | undefined,
  summary: Summary,
): Promise<void> {
  const sha256 = await rejects.digest();
  const kept = await makeWay(path, sha256);
  if (kept) summary.notes.push(`${path} held an earlier run's rejects, which are now in ${kept}.`);
  if (!isOrdinaryFile(path)) return rejects.commit();
  const manifestPath = manifestPathOf(path);
  const manifest: Manifest | undefined =
    source && summary.rejected > 0
      ? { ...source, state: 'tokenized', rows: summary.rejected, sha256 }
      : undefined;
  // One that is still there belongs to rows that have been moved away.
  if (!manifest || knowsMore(manifestPath, manifest)) retire(manifestPath, summary);
  if (manifest) publishManifest(manifestPath, manifest, rejects.commit);
  else rejects.commit();
}

export async function commitOutput(
  path: string | undefined,
  output: Destination,
  planned: PlannedManifest | undefined,
  summary: Summary,
): Promise<void> {
  const manifestPath = isOrdinaryFile(path) ? manifestPathOf(path) : undefined;
  const isBeside = isSameName(manifestPath, planned?.path);
  // Before the file changes: a file with no manifest is refused, where one with a stale manifest can be forced.
  if (manifestPath && !isBeside) retire(manifestPath, summary);
  if (!planned) return output.commit();

  const { settings, earlier } = planned;
  const numbers = summary.numbers ?? settings.numbers;
  const content: Omit<Manifest, 'croupierManifest'> = {
    state: planned.isDetokenized ? 'detokenized' : 'tokenized',
    rows: summary.rows + (planned.follows?.rows ?? 0),
    sha256: await output.digest(),
    onlyCopy: planned.onlyCopy || planned.follows?.onlyCopy,
    mayHaveLayer: planned.mayHaveLayer || undefined,
    partlyRead: planned.partlyRead || undefined,
    ...settings,
    numbers: numbers?.length ? numbers : undefined,
    read: { ...settings.read, type: summary.type },
    earlier: earlier?.length ? earlier : undefined,
  };
  const manifest = { croupierManifest: versionFor(content), ...content };
  // A manifest that is not beside the output may be that of another file.
  const mustKeep = (planned.keepsOld || !isBeside) && knowsMore(planned.path, manifest);
  publishManifest(planned.path, manifest, () => {
    output.commit();
    if (mustKeep)
      summary.notes.push(`${planned.path} told of other tokens, and is now ${setAside(planned.path)}.`);
  });
  summary.manifest = planned.path;
}
