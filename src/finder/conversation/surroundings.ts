/** The words on both sides of a place. They decide a token that could also be an ordinary word or number. */
import { isSeparatorAt, loosened } from './spelling.js';

/** The nearest word on one side, if the line has one nearby, and what stands between. */
export interface Neighbor {
  readonly word: string;
  readonly gap: string;
}

const [LONGEST_GAP, LONGEST_WORD, LONGEST_LEAD] = [4, 16, 32];

/** It reads no further than it is asked to, since a stream must wait for whatever is read. */
export class Surroundings {
  /** The end of what has been read. It is past the text's end if more text could have changed an answer. */
  reach: number;
  readonly spelled: string;
  #loosePhrases: string[] | undefined;
  #left: Neighbor | undefined;
  #right: Neighbor | undefined;

  /** `masked` is `text` with its escapes blanked. */
  constructor(
    private readonly text: string,
    private readonly masked: string,
    private readonly start: number,
    private readonly end: number,
  ) {
    this.reach = end;
    this.spelled = text.slice(start, end);
  }

  /** What stands before the place. A text starts as a line does. */
  get lead(): string {
    const from = this.start - LONGEST_LEAD;
    return from < 0 ? `\n${this.text.slice(0, this.start)}` : this.text.slice(from, this.start);
  }

  /** The character so far after the place. */
  peek(offset: number): string {
    this.reach = Math.max(this.reach, this.end + offset + 1);
    return this.text.charAt(this.end + offset);
  }

  get left(): Neighbor {
    this.#left ??= this.#neighbor(this.start - 1, -1);
    return this.#left;
  }

  get right(): Neighbor {
    this.#right ??= this.#neighbor(this.end, 1);
    return this.#right;
  }

  /** The place with the word before it, with the word after it, and with both. */
  get phrases(): { left: string; right: string; both: string } {
    const [before, after] = [this.left.word + this.left.gap, this.right.gap + this.right.word];
    return {
      left: (before + this.spelled).toWellFormed(),
      right: (this.spelled + after).toWellFormed(),
      both: (before + this.spelled + after).toWellFormed(),
    };
  }

  get loosePhrases(): readonly string[] {
    this.#loosePhrases ??= Object.values(this.phrases).map(loosened);
    return this.#loosePhrases;
  }

  /** For where the neighbors alone do not tell two places apart. */
  get longPhrase(): string {
    return (this.lead + this.phrases.right).toWellFormed();
  }

  #neighbor(from: number, step: 1 | -1): Neighbor {
    const { text, masked } = this;
    let at = from;
    let endsLine = false;
    for (; !endsLine && Math.abs(at - from) < LONGEST_GAP && isSeparatorAt(masked, at); at += step)
      endsLine = (text[at] ?? '\n') === '\n';
    const wordFrom = at;
    while (!endsLine && Math.abs(at - wordFrom) < LONGEST_WORD && !isSeparatorAt(masked, at)) at += step;
    const piece = (near: number, far: number) =>
      step > 0 ? text.slice(near, far) : text.slice(Math.max(0, far + 1), near + 1);
    const edge = endsLine && text[wordFrom - step] === undefined ? '\n' : '';
    const gap = step > 0 ? piece(from, wordFrom) + edge : edge + piece(from, wordFrom);
    const word = endsLine ? '' : piece(wordFrom, at);
    this.reach = Math.max(this.reach, endsLine ? at : at + 1);
    return { word, gap };
  }
}
