/** What the two ways to prepare a run have in common. */
import { SetupError } from '../../errors.js';
import { digestOf, spool } from '../../tables/io/digest.js';
import { type Files, isOrdinaryFile } from '../../tables/io/places.js';
import type { FileRun } from '../file-run.js';
import type { Manifest } from '../manifest/schema.js';
import {
  formerManifestPathOf,
  hasManifest,
  manifestPathOf,
  ownerOf,
  readManifest,
} from '../manifest/store.js';

export interface RunFlags {
  /** Adds the policy that `--policy` names. It is not called where a manifest has the last word. */
  readonly withPolicy?: (run: FileRun) => Promise<FileRun>;
  /** The input may differ from what its manifest describes. */
  readonly changed?: boolean;
  /** The input may have been through this operation already. */
  readonly again?: boolean;
  /** The rows go after those that the output has. */
  readonly append?: boolean;
  /** Other files are in the run, and all must get one key version. */
  readonly isOneOfSeveral?: boolean;
  /** The columns in the names of its folders, where the file is a part of a dataset. */
  readonly partitionKeys?: readonly string[];
}

/** The input, and the manifest that may describe it. */
export class InputFile {
  #sha256: string | undefined;
  readonly name: string;

  constructor(public input: Files['input']) {
    this.name = typeof input === 'string' ? input : 'The input';
  }

  readonly digest = async (): Promise<string> => {
    if (this.#sha256) return this.#sha256;
    if (isOrdinaryFile(this.input)) this.#sha256 = await digestOf(this.input);
    else ({ sha256: this.#sha256, copy: this.input } = await spool(this.input));
    return this.#sha256;
  };

  async matches({ sha256 }: Manifest): Promise<boolean> {
    return sha256 === (await this.digest());
  }

  /**
   * Where its manifest is, or would be. The one under its name before gzip or gunzip may be another file's, so
   * it takes the right digest, or the user's word that the file `isChanged`.
   */
  async findManifest(isChanged = false): Promise<string | undefined> {
    if (!isOrdinaryFile(this.input)) return undefined;
    const [own, former] = [manifestPathOf(this.input), formerManifestPathOf(this.input)];
    if (!hasManifest(former)) return own;
    for (const path of [own, former]) {
      const found = await readManifest(path, this.digest).catch(() => undefined);
      if (found && (await this.matches(found))) return path;
    }
    return isChanged && !hasManifest(own) && !ownerOf(former) ? former : own;
  }
}

export const manifestPathIfAny = (file: Files['input' | 'output' | 'rejects']) =>
  isOrdinaryFile(file) ? manifestPathOf(file) : undefined;

/** The file is just as this run would leave it. Among several, that is what a run that stopped half-way leaves. */
export class AlreadyDone extends SetupError {}
