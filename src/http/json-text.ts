import { isUtf8 } from 'node:buffer';
import { CroupierError } from '../errors.js';
import { ExactNumber, exactRules, RepeatedKey } from '../exact-json.js';
import type { Pausing } from '../finder/scan.js';
import { type JsonRules, readJson } from '../json-reader.js';
import { noteKeys } from '../wide-objects.js';

const MAX_DEPTH = 8;
/** Far more than a record may have, so that one which is too deep fails alone. */
const MAX_DOCUMENT_DEPTH = 256;
const BYTES_BETWEEN_PAUSES = 65_536;
/** `JSON.parse` is several times as quick as reading with pauses, and needs a few milliseconds for this many. */
const MOST_NODES_UNPAUSED = 50_000;

const DOCUMENT_RULES: JsonRules = { ...exactRules((text) => new ExactNumber(text)), onObject: noteKeys };
const PLAIN_RULES: JsonRules = { numberOf: Number };

const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');

/** Measures a body's shape, a stretch at a time. */
class NodeCounter {
  nodes = 0;
  #depth = 0;
  #at = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly maxDepth: number,
  ) {}

  /** Says whether more is left. */
  countStretch(): boolean {
    const { bytes } = this;
    let at = this.#at;
    for (const end = Math.min(bytes.length, at + BYTES_BETWEEN_PAUSES); at < end; at++) {
      const byte = bytes[at];
      if (byte === QUOTE) {
        for (at++; at < bytes.length && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
      } else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
        this.nodes++;
        if (++this.#depth > this.maxDepth)
          throw new CroupierError('invalid_request', 'The body is nested too deeply.');
      } else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
        this.#depth--;
      } else if (byte === COMMA) {
        this.nodes++;
      }
    }
    this.#at = at;
    return at < bytes.length;
  }
}

/** Four megabytes of brackets would become a hundred once parsed, so the shape is measured first. */
export function* countNodes(bytes: Buffer, holdsDocuments = false): Pausing<number> {
  const counter = new NodeCounter(bytes, holdsDocuments ? MAX_DOCUMENT_DEPTH : MAX_DEPTH);
  while (counter.countStretch()) yield;
  return counter.nodes;
}

export function* parseJson(bytes: Buffer, nodes: number, holdsDocuments = false): Pausing<unknown> {
  // Decoding would turn a bad byte into U+FFFD, and so into another tweak.
  if (!isUtf8(bytes)) throw new CroupierError('invalid_request', 'The body is not UTF-8.');
  const whole = bytes.toString();
  const text = whole.charCodeAt(0) === 0xfeff ? whole.slice(1) : whole;
  try {
    if (holdsDocuments) return yield* readJson(text, DOCUMENT_RULES);
    return nodes > MOST_NODES_UNPAUSED ? yield* readJson(text, PLAIN_RULES) : JSON.parse(text);
  } catch (error) {
    if (error instanceof RepeatedKey)
      throw new CroupierError(
        'invalid_request',
        'An object in the body has a key twice, so a value would be lost.',
      );
    const position = / at position (\d+)( \(line \d+ column \d+\))?$/.exec((error as Error).message)?.[1];
    throw new CroupierError(
      'invalid_request',
      `The body is not valid JSON${position ? `, at position ${position}` : ''}.`,
    );
  }
}
