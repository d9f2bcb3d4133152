/** How each pass of the finder goes over a text. The rules are in docs/token-format.md, and are frozen. */
import type { Pausing } from '../pausing.js';
import type { Kind } from './kinds.js';

/** A stretch of a text, in UTF-16 units. */
export interface TextPlace {
  readonly start: number;
  readonly end: number;
}

/** A place with a known shape. One without a kind, such as a date, is only stepped over. */
export interface Shape extends TextPlace {
  readonly kind: Kind | undefined;
  /** Numbers of other sorts often look the same. */
  readonly isPlain?: boolean;
}

export type { Pausing };

export interface FinderPass {
  /** A global pattern for one character that each of the pass's shapes has. */
  readonly anchor: RegExp;
  /** The shape with this anchor, starting no earlier than `floor`. It reads a bounded stretch of `text`. */
  shapeAt(text: string, anchor: number, floor: number): Shape | undefined;
}

/** Characters read between two pauses. */
export const STRIDE = 4096;

/** The inside of a character class: Latin letters, with and without accents, and combining accents. */
export const LETTER = 'A-Za-z\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u02af\\u0300-\\u036f\\u1e00-\\u1eff';
export const WORD = `0-9${LETTER}`;

/** Not after a word character. The `n` of a `\n` that is written out, as in a line of JSON, is none. */
export const WORD_START = `(?<![${WORD}](?<!\\\\[nrt]))`;

/** The labels that people run into their number, as in `TEL03-1234-5678`. */
export const RUN_IN_LABEL = `${WORD_START}(?:[Tt][Ee][Ll]|[Ff][Aa][Xx]|[Ss][Ss][Nn])`;

/** The end of what a sticky pattern matches at `start`, or 0. */
export function endOf(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : 0;
}

/** A test of how a text ends. It reads backwards, and so gives up at once on most texts. */
export function endingIn(source: string, flags = ''): (text: string) => boolean {
  const pattern = new RegExp(`(?<=${source})`, `${flags}y`);
  return (text) => endOf(pattern, text, text.length) > 0;
}

const LONGEST_LABEL = 48;

/** What a label before `start` is looked for in. It stops at `floor`, since tokenizing may change what is there. */
export const leadUpTo = (text: string, start: number, floor: number): string =>
  text.slice(Math.max(floor, start - LONGEST_LABEL), start);

/** Runs a pass over each gap between `earlier` shapes as if it were a whole text. Gives all shapes in order. */
export function* scan(text: string, pass: FinderPass, earlier: readonly Shape[]): Pausing<Shape[]> {
  const shapes: Shape[] = [];
  let unpaused = 0;
  for (let index = 0; index <= earlier.length; index++) {
    const offset = index === 0 ? 0 : earlier[index - 1].end;
    const gap = text.slice(offset, earlier[index]?.start);
    let floor = 0;
    for (let from = 0; from < gap.length; from += STRIDE) {
      const stretch = gap.slice(from, from + STRIDE);
      for (let at = endOf(pass.anchor, stretch, Math.max(0, floor - from)); at > 0; ) {
        const shape = pass.shapeAt(gap, from + at - 1, floor);
        if (shape) {
          shapes.push({
            start: offset + shape.start,
            end: offset + shape.end,
            kind: shape.kind,
            isPlain: shape.isPlain,
          });
          floor = shape.end;
        }
        at = endOf(pass.anchor, stretch, Math.max(at, floor - from));
      }
      unpaused += stretch.length;
      if (unpaused >= STRIDE) {
        unpaused = 0;
        yield;
      }
    }
    if (index < earlier.length) shapes.push(earlier[index]);
  }
  return shapes;
}
