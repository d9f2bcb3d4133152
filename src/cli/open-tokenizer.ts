import { readSettings } from '../config/env.js';
import { readConfig } from '../config/file.js';
import { checkLock, lockOf, readLock } from '../config/format-lock.js';
import { keySource } from '../config/key-source.js';
import type { TokenizerOptions } from '../library/tokenizer.js';
import { Policies } from '../policies/policies.js';
import { LocalBackend } from '../runs/backends/local.js';
import { Catalog } from '../tokenizer/catalog.js';

/** A tokenizer with the keys, formats and format lock that the service would have. */
export async function openTokenizer(env: NodeJS.ProcessEnv): Promise<LocalBackend> {
  const settings = readSettings(env);
  const { formats, policies } = readConfig(settings.config);
  const keys = keySource(settings, env)();
  const lock = readLock(settings);
  const catalog = new Catalog(formats);
  if (lock) checkLock(lock, lockOf(catalog, keys.listed, new Policies(policies, catalog)));
  const { engine, maxValueLength, maxTweakBytes } = settings;
  const options = { formats: formats as TokenizerOptions['formats'], engine };
  return new LocalBackend(options, await keys.unwrap(), { maxValueLength, maxTweakBytes }, policies);
}
