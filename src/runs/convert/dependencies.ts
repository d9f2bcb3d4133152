/** The files that a run needs besides its input. Without its keyring or config, no token could be read again. */
import { lockPathOf } from '../../config/format-lock.js';
import { SetupError } from '../../errors.js';
import { type Files, isOrdinaryFile, isSamePlace, statOf } from '../../tables/io/places.js';
import { isManifestName } from '../manifest/store.js';
import { manifestPathIfAny } from './input-file.js';

export interface Dependency {
  readonly path: string;
  /** What the file is to the run, as in "the policy". */
  readonly role: string;
}

/** Settings that name a file of keys, credentials or certificates, ours and those of the KMS clients. */
const NAMES_A_FILE =
  /^(?:CROUPIER_(?:KEYRING|CONFIG|TLS_\w+|REDIS_CA|\w+_FILE)|VAULT_(?:CACERT|CLIENT_CERT|CLIENT_KEY)|(?:AWS|AZURE)_\w+_(?:FILE|PATH|BUNDLE)|GOOGLE_APPLICATION_CREDENTIALS|NODE_EXTRA_CA_CERTS)$/;

export function dependenciesOf(policy: string | undefined, env: NodeJS.ProcessEnv): Dependency[] {
  const lock = lockPathOf({
    formatLock: env.CROUPIER_FORMAT_LOCK || undefined,
    config: env.CROUPIER_CONFIG || undefined,
  });
  return [
    { path: policy, role: 'the policy' },
    { path: lock, role: 'the format lock' },
    { path: '.env', role: 'the file of settings' },
    ...Object.keys(env)
      .filter((name) => NAMES_A_FILE.test(name))
      .map((name) => ({ path: env[name], role: `the file that ${name} names` })),
  ].filter((one): one is Dependency => statOf(one.path)?.isFile() === true);
}

export function refuseReplacingDependencies(files: Files, dependencies: readonly Dependency[]): void {
  const { input, output, rejects, manifest } = files;
  const refuse = (target: Files['output'] | undefined, { path, role }: Dependency) => {
    if (!isSamePlace(target, path)) return;
    throw new SetupError(
      `${typeof target === 'string' ? target : 'Standard output'} is ${role}, which the run must not replace. Write to another file.`,
    );
  };
  for (const target of [output, rejects, manifest, manifestPathIfAny(output), manifestPathIfAny(rejects)])
    for (const dependency of dependencies) refuse(target, dependency);
  // A link can lead to it under a name that is not a manifest's.
  const own = manifestPathIfAny(input);
  for (const target of [output, rejects]) {
    if (own && isOrdinaryFile(target) && !isManifestName(target))
      refuse(target, { path: own, role: "the input's manifest" });
  }
}
