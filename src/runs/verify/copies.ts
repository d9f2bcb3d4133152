/** Pairs each file of the copy with its original, and reads from its manifest what was to be done to it. */
import { basename } from 'node:path';
import { SetupError } from '../../errors.js';
import type { Wanted } from '../../finder/kinds.js';
import { type CompiledSpec, compileSpec } from '../../formats/spec.js';
import type { Binder } from '../../policies/bind.js';
import { Policy } from '../../policies/policy.js';
import type { CellResolver } from '../../policies/resolve-cells.js';
import type { FieldDefinition } from '../../policies/schema.js';
import { isOrdinaryFile, isSamePlace, statOf } from '../../tables/io/places.js';
import type { Field, FileKind } from '../../tables/kind.js';
import type { ReadingOptions } from '../../tables/reading.js';
import { InputFile } from '../convert/input-file.js';
import { isFolder, listSources } from '../convert/sources.js';
import type { FileRun } from '../file-run.js';
import type { Manifest } from '../manifest/schema.js';
import { readManifest } from '../manifest/store.js';
import { binderOfRun, resolverOfRun } from '../run-rules.js';
import { type KeyOpener, pairParts } from './pair-parts.js';

/** How a field was tokenized. Free text has no `format`. */
export interface TokenRule {
  readonly definition: FieldDefinition;
  readonly nulls: readonly string[];
  readonly format?: CompiledSpec;
  readonly wanted?: Wanted;
}

export class Copy {
  readonly binder: Binder;
  readonly resolver: CellResolver | undefined;
  reading: ReadingOptions;
  readonly rules = new Map<string, TokenRule>();
  /** It is as `tokenize` wrote it. */
  readonly isIntact: boolean;
  originalPath = '';
  /** It is a part of a dataset, and without the key its original cannot be told from others. */
  hasLookalikes = false;
  unit: FileKind['unit'] = 'Line';
  /** Those of the original that were not in an emptied table. */
  originalRows = 0;

  constructor(
    readonly name: string,
    readonly path: string,
    readonly manifest: Manifest,
    readonly sha256: string,
  ) {
    const { policy: definition, columns = [], formats, nulls = [], tweakColumn } = manifest;
    const formatOf = (name: string) => {
      const stored = formats.find((format) => format.name === name);
      if (stored) return compileSpec(stored.spec, true);
      throw new SetupError(`The manifest of ${path} is damaged: it lacks the format "${name}".`);
    };
    const policy = definition && new Policy(definition, formatOf, `The policy in the manifest of ${path}`);
    const run: FileRun = { operation: 'tokenize', columns, policy, to: { tweakColumn } };
    for (const field of policy?.fields ?? []) this.rules.set(field.key, field);
    for (const { name, format } of columns)
      this.rules.set(name, {
        definition: { format, tweakField: tweakColumn },
        nulls,
        format: formatOf(format),
      });
    this.binder = binderOfRun(run);
    this.resolver = resolverOfRun(run, this.binder);
    this.reading = manifest.read;
    this.isIntact = sha256 === manifest.sha256;
  }

  get tokenizedPartitions(): string[] {
    return (this.manifest.read.partitions ?? []).filter(
      (key) => this.binder.fieldAt(key).treatment === 'convert',
    );
  }

  ruleOf({ rule, name, treatment, constant }: Field): TokenRule | undefined {
    return treatment === 'convert' && constant === undefined ? this.rules.get(rule ?? name) : undefined;
  }
}

function checkFiles(original: string, copy: string): void {
  for (const file of [original, copy]) {
    if (!statOf(file)) throw new SetupError(`Cannot read ${file}: there is no such file.`);
    if (!isOrdinaryFile(file))
      throw new SetupError(`${file} must be a regular file, since it is read twice.`);
  }
  if (isSamePlace(original, copy)) throw new SetupError(`${original} and ${copy} are the same file.`);
}

async function openCopy(name: string, path: string, named?: string): Promise<Copy> {
  const input = new InputFile(path);
  const manifestPath = named ?? ((await input.findManifest()) as string);
  const manifest = await readManifest(manifestPath, input.digest);
  if (!manifest) {
    throw new SetupError(
      `There is no manifest ${manifestPath}. Name the original first and the copy second. ` +
        '`tokenize` writes a manifest when it has --policy or --manifest.',
    );
  }
  if (manifest.state !== 'tokenized' || manifest.partlyRead)
    throw new SetupError(`${path} has been detokenized, as ${manifestPath} shows.`);
  return new Copy(name, path, manifest, await input.digest());
}

export interface Copies {
  readonly copies: Copy[];
  /** What else is in the copy's folder. */
  readonly strays: string[];
  /** The original's files that have no copy. */
  readonly uncopied: number;
}

export async function openCopies(
  original: string,
  copy: string,
  manifest?: string,
  openKeys?: KeyOpener,
): Promise<Copies> {
  if (!isFolder(original) && !isFolder(copy)) {
    checkFiles(original, copy);
    const opened = await openCopy(basename(copy), copy, manifest);
    opened.originalPath = original;
    return { copies: [opened], strays: [], uncopied: 0 };
  }
  if (!isFolder(copy)) throw new SetupError(`${original} is a folder, so ${copy} must be one too.`);
  if (manifest !== undefined)
    throw new SetupError('Each file of a folder has its own manifest. Leave out --manifest.');
  const originals = listSources([original], [copy]);
  const strays: string[] = [];
  const copies: Copy[] = [];
  for (const { name, path } of listSources([copy], [original], (stray) => strays.push(stray)))
    copies.push(await openCopy(name, path));
  await pairParts(copies, originals, openKeys);
  for (const { originalPath, path } of copies) {
    if (!originalPath) throw new SetupError(`${path} has no original in ${original}.`);
    checkFiles(originalPath, path);
  }
  return { copies, strays, uncopied: originals.length - copies.length };
}
