/**
 * Manifests on disk. A file and its manifest cannot be renamed in one step, so the new manifest is first
 * written as NAME.pending, then the file is renamed, then the manifest. After a crash, the file's digest
 * shows which of the two manifests is its own.
 */

import { accessSync, constants, existsSync, lstatSync, realpathSync, renameSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { readText } from '../../disk.js';
import { SetupError } from '../../errors.js';
import { attempt, ifPossible, syncFolderOf, writeWhole } from '../../tables/io/output.js';
import { isOrdinaryFile, statOf } from '../../tables/io/places.js';
import { setAside } from '../../tables/io/set-aside.js';
import { describeFailure } from '../../validation.js';
import { isParquetName, rootAbove } from '../datasets/parts.js';
import { MANIFEST_VERSION, type Manifest, manifestSchema, type RunSettings, settingsIn } from './schema.js';

const ENDING = '.croupier.json';
const pendingOf = (path: string) => `${path}.pending`;

/** Retired and pending ones too. */
export const isManifestName = (name: string) => /\.croupier(?:\.\d+)?\.json(?:\.pending)?$/.test(name);

export const hasManifest = (path: string) => existsSync(path) || existsSync(pendingOf(path));

const FOLDER_ENDING = '.croupier';

/**
 * Where the manifest of a dataset's part goes: in a tree of the same shape, beside the dataset's folder.
 * Polars takes every file inside that folder for a part, even a hidden one.
 */
export function apartManifestPathOf(path: string): string {
  const root = rootAbove(dirname(path));
  return join(root + FOLDER_ENDING, relative(root, path)) + ENDING;
}

/** The top of that tree, if the manifest lies in one. */
export function manifestFolderOf(path: string): string | undefined {
  const root = rootAbove(dirname(path));
  return root.endsWith(FOLDER_ENDING) ? root : undefined;
}

function ownManifestPathOf(path: string): string {
  if (!isParquetName(path) || hasManifest(path + ENDING)) return path + ENDING;
  // A link may lead to the dataset's folder.
  const places = existsSync(path) ? [path, realpathSync(path)] : [path];
  return places.map(apartManifestPathOf).find(hasManifest) ?? path + ENDING;
}

/** Where a file's manifest is. A symbolic link that has none of its own shares that of the file it leads to. */
export function manifestPathOf(path: string): string {
  const isLink = existsSync(path) && lstatSync(path).isSymbolicLink();
  const own = ownManifestPathOf(path);
  return isLink && !hasManifest(own) ? realpathSync(path) + ENDING : own;
}

/** Where the manifest was left if the file has since been through gzip or gunzip, which rename it. */
export const formerManifestPathOf = (path: string) =>
  (/\.gz$/i.test(path) ? path.slice(0, -'.gz'.length) : `${path}.gz`) + ENDING;

/** The file that a manifest stands beside, if there is one. */
export function ownerOf(path: string): string | undefined {
  const owner = path.slice(0, -ENDING.length);
  return path.endsWith(ENDING) && existsSync(owner) ? owner : undefined;
}

function readIfThere(path: string): Manifest | undefined {
  if (!existsSync(path)) return undefined;
  const text = readText(path, 'the manifest');
  let given: { croupierManifest?: unknown } | null;
  try {
    given = JSON.parse(text);
  } catch {
    throw new SetupError(`${path} is not a manifest, or is damaged: it is not JSON.`);
  }
  const version = given?.croupierManifest;
  if (typeof version !== 'number') throw new SetupError(`${path} is not a manifest.`);
  if (version > MANIFEST_VERSION)
    throw new SetupError(`${path} was written by a later release. Upgrade to read it.`);
  const checked = manifestSchema.safeParse(given);
  if (checked.success) return checked.data;
  throw new SetupError(`The manifest ${path} is damaged: ${describeFailure(checked.error, 'It', true)}`);
}

/** The manifest at `path`, once any run that was cut short has been finished or undone. */
export async function readManifest(
  path: string,
  digest: () => Promise<string>,
): Promise<Manifest | undefined> {
  const [settled, pending] = [readIfThere(path), readIfThere(pendingOf(path))];
  if (!pending) return settled;
  const sha256 = await digest();
  if (sha256 === pending.sha256) {
    // A folder that cannot be written to can still be read from.
    ifPossible(() => renameSync(pendingOf(path), path));
    return pending;
  }
  if (!settled || sha256 === settled.sha256) return settled;
  throw new SetupError(
    `A run was cut short, and the file matches neither ${path} nor ${pendingOf(path)}. ` +
      'Delete the one that is not its own, and give the other the first name.',
  );
}

/** Finds out before the run, since tokens that have gone down a pipe cannot wait for a better place. */
export function checkWritable(path: string, isFolderMade: boolean): void {
  if (!isOrdinaryFile(path)) throw new SetupError(`The manifest ${path} must be a regular file.`);
  if (isFolderMade) attempt(path, () => accessSync(dirname(path), constants.W_OK));
  // Whatever is there must be a manifest, and not some other file named by mistake.
  readIfThere(path);
}

/** Gives the manifest a numbered name, under which no run looks for it. Returns that name. */
export function retireManifest(path: string): string | undefined {
  if (existsSync(pendingOf(path))) setAside(pendingOf(path));
  return existsSync(path) ? setAside(path) : undefined;
}

/** Whether two manifests read tokens in the same way. */
export function haveSameSettings(a: Manifest, b: Manifest): boolean {
  const gist = (manifest: Manifest) =>
    JSON.parse(
      JSON.stringify(
        [settingsIn(manifest), ...(manifest.earlier ?? [])].map(({ numbers, ...settings }) => settings),
      ),
    );
  return isDeepStrictEqual(gist(a), gist(b));
}

/** Whether a run with these settings would leave such a manifest. */
export const isMadeWith = (found: Manifest, settings: RunSettings) =>
  haveSameSettings(found, { ...found, ...settings, read: { ...settings.read, type: found.read.type } });

/** Whether the manifest at `path` tells of tokens that `next` could not read. */
export function knowsMore(path: string, next: Manifest): boolean {
  const old = readIfThere(path);
  return old?.state === 'tokenized' && !haveSameSettings(old, next);
}

/** Puts a file and its manifest in place. `commitFile` renames the file. */
export function publishManifest(path: string, manifest: Manifest, commitFile: () => void): void {
  const pending = pendingOf(path);
  // The run that left it may have got its tokens out before it was cut short.
  if (knowsMore(pending, manifest)) setAside(pending);
  // The digest of a clear file would let a reader test guesses at it.
  const isPrivate = manifest.state === 'detokenized' || manifest.partlyRead === true;
  const replaced =
    !manifest.partlyRead && readIfThere(path)?.state === 'tokenized' ? statOf(path) : undefined;
  writeWhole(pending, `${JSON.stringify(manifest, null, 2)}\n`, isPrivate, replaced);
  commitFile();
  attempt(path, () => renameSync(pending, path));
  syncFolderOf(path);
}
