/** Which kind a file is. */
import { extname } from 'node:path';
import { SetupError } from '../errors.js';
import { foreignContent, foreignExtension } from './foreign-kinds.js';
import type { Input } from './io/input.js';
import type { FileKind } from './kind.js';
import { KINDS } from './kinds/index.js';
import { textStart } from './text/detect-encoding.js';

const extensionOf = (path: string) => extname(path.replace(/\.gz$/i, '')).toLowerCase();

export const kindOfName = (path: string) =>
  KINDS.find(({ extensions }) => extensions.includes(extensionOf(path)));

export function kindOfType(type: string): FileKind {
  const kind = KINDS.find((known) => known.type === type);
  if (kind) return kind;
  throw new SetupError(`The type of file must be one of: ${KINDS.map((known) => known.type).join(', ')}.`);
}

export function kindOf({ name = '', start }: Input, type: string | undefined): FileKind {
  const proven = KINDS.find((kind) => kind.recognises?.(start));
  const foreign = proven ? undefined : foreignContent(start, type !== undefined);
  if (foreign) throw new SetupError(`The input is ${foreign}.`);
  if (type !== undefined) return kindOfType(type);
  const named = proven ?? kindOfName(name);
  // Exports of every sort get called .csv, so that name alone decides nothing.
  if (named && named.type !== 'csv') return named;
  return kindOfType(/^\s*(?:(?:\[\s*)?\{\s*["}]|\[\s*\]\s*$)/.test(textStart(start)) ? 'json' : 'csv');
}

/** The output has the input's kind, so a name that promises another would mislead whoever opens it. */
export function checkOutputName(path: string, kind: FileKind): void {
  const named = kindOfName(path);
  // Released scripts write one kind of text under the name of another, which harms nobody.
  const isText = (other: FileKind) => other.unit === 'Line';
  const promised =
    named && named !== kind && !(isText(named) && isText(kind))
      ? named.type
      : foreignExtension(extensionOf(path));
  if (promised === undefined || named === kind) return;
  const [ending = '.txt'] = kind.extensions;
  throw new SetupError(
    `The name ${path} promises ${promised}, but the output is ${kind.type}, as the input is. ` +
      `End the name in ${ending}${isText(kind) ? `, or ${ending}.gz to compress it` : ''}.`,
  );
}
