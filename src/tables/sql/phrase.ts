export interface Token {
  /** A `name` was in quotes. */
  readonly kind: 'word' | 'name' | 'string' | 'sign';
  /** A word is in lower case, and a name or a string has lost its outer quotes. */
  readonly text: string;
  /** Counted from the start of the statement. */
  readonly start: number;
  readonly end: number;
}

const isBare = (token: Token | undefined, text: string) =>
  token?.text === text && (token.kind === 'word' || token.kind === 'sign');
const isName = (token: Token | undefined) => token?.kind === 'word' || token?.kind === 'name';

function depthChange({ kind, text }: Token): number {
  if (kind !== 'sign') return 0;
  return '(['.includes(text) ? 1 : ')]'.includes(text) ? -1 : 0;
}

/** A statement or a part of one, read from left to right. What is not there is not taken, and never an error. */
export class Phrase {
  #at = 0;

  /** `decode` gives the characters of a name. */
  constructor(
    private readonly tokens: readonly Token[],
    private readonly decode: (raw: string) => string,
  ) {}

  get next(): Token | undefined {
    return this.tokens[this.#at];
  }

  /** Steps over the first of the choices that comes next. A choice is words or signs with spaces between. */
  take(...choices: string[]): boolean {
    for (const choice of choices) {
      const words = choice.split(' ');
      if (!words.every((word, index) => isBare(this.tokens[this.#at + index], word))) continue;
      this.#at += words.length;
      return true;
    }
    return false;
  }

  /** What follows the words, where they stand outside all brackets. This phrase stays where it is. */
  after(words: string): Phrase | undefined {
    const rest = this.#slice(this.#at);
    while (rest.next) {
      if (rest.take(words)) return rest;
      rest.#skip();
    }
    return undefined;
  }

  /** Takes a name, with its schema if it has one. Empty if none comes next. */
  name(): string[] {
    const parts: string[] = [];
    while (isName(this.next)) {
      parts.push(this.decode(this.tokens[this.#at++].text));
      if (!this.take('.')) break;
    }
    return parts;
  }

  /** Takes a list in round brackets. Empty if none comes next. */
  list(): Phrase[] {
    if (!isBare(this.next, '(')) return [];
    const start = this.#at;
    this.#skip();
    const inner = this.#slice(start + 1, this.#at - 1);
    const items: Phrase[] = [];
    while (inner.next) {
      const from = inner.#at;
      while (inner.next && !isBare(inner.next, ',')) inner.#skip();
      items.push(inner.#slice(from, inner.#at++));
    }
    return items;
  }

  /** Takes such a list, and gives the name that each item starts with. */
  names(): string[] {
    return this.list().map((item) => item.name().join('.'));
  }

  /** Takes all before the first of the words, and spells it without quotes. */
  textUntil(words: ReadonlySet<string>): string {
    let text = '';
    for (let last: Token | undefined; this.next; last = this.tokens[this.#at++]) {
      const { kind, text: word, start } = this.next;
      if (kind !== 'name' && words.has(word) && !isBare(last, '.')) break;
      text += (last && last.end < start ? ' ' : '') + this.decode(word);
    }
    return text;
  }

  /** Every word and name that is left, at any depth. */
  get mentions(): string[] {
    return this.tokens
      .slice(this.#at)
      .filter(isName)
      .map(({ text }) => this.decode(text));
  }

  get hasBrackets(): boolean {
    return this.tokens.slice(this.#at).some(depthChange);
  }

  /** Steps over one token, or one pair of brackets with all that is in them. */
  #skip(): void {
    let depth = 0;
    do depth += depthChange(this.tokens[this.#at++]);
    while (depth > 0 && this.next);
  }

  #slice(start: number, end?: number): Phrase {
    return new Phrase(this.tokens.slice(start, end), this.decode);
  }
}
