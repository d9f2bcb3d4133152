import { z } from 'zod';
import { readText } from '../disk.js';
import { SetupError } from '../errors.js';
import { lazyPackage } from '../lazy-package.js';
import { Catalog, nameSchema } from '../tokenizer/catalog.js';
import { describeFailure } from '../validation.js';
import { clientSchema, maskSchema } from './clients.js';
import { readSettings } from './env.js';

const yaml = lazyPackage<typeof import('yaml')>('yaml');

/** YAML reads a heading with nothing under it as null. */
const section = <Entry extends z.ZodType>(entry: Entry) =>
  z.preprocess((given) => given ?? {}, z.record(nameSchema, entry));

const configSchema = z.strictObject({
  formats: section(z.unknown()),
  policies: section(z.unknown()),
  masks: section(maskSchema),
  clients: section(clientSchema),
});

export type Config = z.output<typeof configSchema>;

export const EMPTY_CONFIG: Config = { formats: {}, policies: {}, masks: {}, clients: {} };

/** JSON is YAML too. The parser's messages quote the file, so only their code and position are passed on. */
export function parseYaml(written: string, path: string): unknown {
  // YAML counts a lone CR as a line end, and the parser does not: one comment would swallow the file.
  const text = written.replace(/\r(?!\n)/g, '\n');
  const document = yaml.parseDocument(text, { merge: true, stringKeys: true, logLevel: 'error' });
  const [problem] = [...document.errors, ...document.warnings];
  if (problem) {
    const at = problem.linePos ? ` at line ${problem.linePos[0].line}, column ${problem.linePos[0].col}` : '';
    const line = problem.linePos ? text.split('\n')[problem.linePos[0].line - 1] : '';
    const hint = /[^\s:,[]\[\]/.test(line)
      ? ' Inside [...] or {...}, a path with [] needs quotes: ["tags[]"].'
      : '';
    throw new SetupError(
      `${path} is not valid YAML or JSON: ${problem.code.toLowerCase().replaceAll('_', ' ')}${at}.${hint}`,
    );
  }
  try {
    return document.toJS() ?? {};
  } catch {
    throw new SetupError(`${path} has a YAML alias that is not defined, or too many aliases.`);
  }
}

export function parseConfig(text: string, path: string): Config {
  const checked = configSchema.safeParse(parseYaml(text, path));
  if (!checked.success) throw new SetupError(`${path}: ${describeFailure(checked.error, 'The file', true)}`);
  return checked.data;
}

export const readConfig = (path: string | undefined, read = readText): Config =>
  path === undefined ? EMPTY_CONFIG : parseConfig(read(path, 'the config file'), path);

/** The formats alone, for commands that need no key. */
export const loadCatalog = (env: NodeJS.ProcessEnv): Catalog =>
  new Catalog(readConfig(readSettings(env).config).formats);
