/** What `--policy` names: a file with one policy or one for each table, or a policy of the config. */
import { existsSync } from 'node:fs';
import { parseYaml } from '../../config/file.js';
import { readText } from '../../disk.js';
import { SetupError } from '../../errors.js';
import { defaultFind } from '../../finder/kinds.js';
import { isObject } from '../../policies/schema.js';
import { TEXT_COLUMN } from '../../tables/kind.js';
import { nameWithoutValues } from '../../tables/partitions.js';
import { readingOf, readingOfOutput, readingSchema } from '../../tables/reading.js';
import { describeFailure } from '../../validation.js';
import { type Backend, unlessRefused } from '../backends/backend.js';
import { compilePolicy, withKeyVersions } from '../backends/pin-policy.js';
import { type FileRun, MASK_NEEDS_COLUMNS } from '../file-run.js';
import { isFolder } from './sources.js';

async function load(given: string, backend: Backend): Promise<unknown> {
  if (existsSync(given) && !isFolder(given)) return parseYaml(readText(given, 'the policy'), given);
  const absence = isFolder(given) ? `${given} is a folder, not a policy file` : `There is no file ${given}`;
  if (/[\\/]|\.(?:ya?ml|json)$/i.test(given))
    throw new SetupError(`${absence}. \`croupier scan\` writes a policy.`);
  const configured = await unlessRefused(() => backend.policyNamed(given), 'not_found');
  if (configured !== undefined) return configured;
  throw new SetupError(`${absence}, and no configured policy has that name.`);
}

function matches(pattern: string, name: string): boolean {
  const pieces = pattern.split('*').map((piece) => piece.replace(/[^\w]/g, '\\$&'));
  return new RegExp(`^${pieces.join('[^/]*')}$`).test(name);
}

/** The key under `files` that covers a file. A file below a folder can also be given alone, by its last name. A part with no key of its own goes by its dataset. */
function keyFor(keys: string[], name: string | undefined, subject: string, dataset?: string): string {
  if (name === undefined) throw new SetupError(`${subject} goes by file name, and a pipe has none.`);
  if (keys.includes(name)) return name;
  const byPattern = keys.filter((key) => matches(key, name));
  const [key, another] = byPattern.length > 0 ? byPattern : keys.filter((one) => one.endsWith(`/${name}`));
  if (key === undefined && dataset !== undefined) return keyFor(keys, dataset, subject);
  const shown = nameWithoutValues(name);
  if (key === undefined) throw new SetupError(`${subject} has no entry for ${shown} under files.`);
  if (another !== undefined)
    throw new SetupError(`${subject} has two entries for ${dataset ?? shown}: "${key}" and "${another}".`);
  return key;
}

function refuseFlags({ operation, from, to, mask }: FileRun): void {
  if ((from?.tweakColumn ?? to?.tweakColumn) !== undefined) {
    throw new SetupError(
      'With a policy, a field takes its tweak from its tweakField. Leave out --tweak-column.',
    );
  }
  if (operation === 'retokenize' && from?.tweak !== to?.tweak) {
    throw new SetupError(
      'With a policy, tokens can only move to another key. Detokenize them to change more.',
    );
  }
  if (mask !== undefined) throw new SetupError(MASK_NEEDS_COLUMNS);
}

/** Adds to a run the policy for the file of that name, and the reading options that the flags leave open. */
export type PolicySource = (run: FileRun, name: string | undefined, dataset?: string) => Promise<FileRun>;

export async function openPolicy(given: string, backend: Backend): Promise<PolicySource> {
  return policyFrom(await load(given, backend), `The policy ${given}`, backend);
}

/** The policy that `--type text` implies. */
export const textPolicy = (find: readonly string[] | undefined, backend: Backend): PolicySource =>
  policyFrom({ fields: { [TEXT_COLUMN]: { find: find ?? defaultFind(2), finder: 2 } } }, '--find', backend);

/** `whole` is what messages call the document. */
function policyFrom(document: unknown, whole: string, backend: Backend): PolicySource {
  if (!isObject(document)) throw new SetupError(`${whole} must be an object with fields, or with files.`);
  const { files, ...beside } = document;
  if (files !== undefined && (!isObject(files) || Object.keys(beside).length > 0)) {
    throw new SetupError(`${whole}: files must map file names to policies, and have nothing beside it.`);
  }
  return async (run, name, dataset) => {
    refuseFlags(run);
    const key = files && keyFor(Object.keys(files), name, whole, dataset);
    const subject = key === undefined ? whole : `${whole}, file ${nameWithoutValues(key)}`;
    const entry = key === undefined ? document : files?.[key];
    if (!isObject(entry)) throw new SetupError(`${subject}: It must be an object.`);
    const { read, ...definition } = entry;
    const reading = readingSchema.safeParse(read ?? {});
    if (!reading.success)
      throw new SetupError(`${subject}, read: ${describeFailure(reading.error, 'It', true)}`);
    const nulls = definition.nulls ?? [];
    if (run.nulls && Array.isArray(nulls)) definition.nulls = [...nulls, ...run.nulls];
    const policy = await compilePolicy(definition, backend, subject);
    const version = run.from?.keyVersion;
    return {
      ...run,
      // `read` describes the file of values, which the file of tokens need not be like.
      ...(run.operation === 'tokenize' ? reading.data : readingOfOutput(reading.data)),
      ...readingOf(run),
      policy: version ? await withKeyVersions(policy, version, backend) : policy,
    };
  };
}
