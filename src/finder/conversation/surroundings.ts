/** The words on both sides of a place. They decide a token that could also be an ordinary word or number. */
import { isSeparatorAt } from './spelling.js';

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
  }

  get spelled(): string {
    return this.text.slice(this.start, this.end);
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

  #neighbor(from: number, step: 1 | -1): Neighbor {
    const join = (near: string, far: string) => (step > 0 ? near + far : far + near);
    let [at, gap, word] = [from, '', ''];
    for (; gap.length < LONGEST_GAP && isSeparatorAt(this.masked, at); at += step) {
      const character = this.text[at] ?? '\n';
      gap = join(gap, character);
      if (character === '\n') break;
    }
    for (; word.length < LONGEST_WORD && !isSeparatorAt(this.masked, at); at += step)
      word = join(word, this.text[at]);
    this.reach = Math.max(this.reach, at + 1);
    return { word, gap };
  }
}
