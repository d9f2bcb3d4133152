import { ExactNumber } from '../exact-json.js';
import type { Pausing } from '../finder/scan.js';
import { keysOf } from '../wide-objects.js';

const CHARACTERS_BETWEEN_PAUSES = 8192;
const MOST_KEYS_UNPAUSED = 256;

const hasInside = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !(value instanceof ExactNumber);

/** Such as most records. `JSON.stringify` writes it much faster, and is soon done. */
function isSmallAndFlat(container: object): boolean {
  if (Array.isArray(container)) return false;
  const keys = keysOf(container);
  return (
    keys.length <= MOST_KEYS_UNPAUSED &&
    !Object.values(container).some((value) => typeof value === 'object' && value !== null)
  );
}

/** Writes an answer that holds the caller's documents, with pauses, and with every number as it was read. */
export function* writeJson(answer: object): Pausing<Buffer> {
  const chunks: Buffer[] = [];
  let text = '';

  function* write(container: object): Pausing<void> {
    const isList = Array.isArray(container);
    let separator = '';
    text += isList ? '[' : '{';
    for (const key of isList ? container.keys() : keysOf(container)) {
      const value = (container as Record<string | number, unknown>)[key];
      text += isList ? separator : `${separator}${JSON.stringify(key)}:`;
      separator = ',';
      if (hasInside(value) && !isSmallAndFlat(value)) yield* write(value);
      else text += value instanceof ExactNumber ? value.text : JSON.stringify(value ?? null);
      if (text.length < CHARACTERS_BETWEEN_PAUSES) continue;
      chunks.push(Buffer.from(text));
      text = '';
      yield;
    }
    text += isList ? ']' : '}';
  }

  yield* write(answer);
  return Buffer.concat([...chunks, Buffer.from(text)]);
}
