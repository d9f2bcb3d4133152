/** Reads JSON with pauses, and with every number as it was written. `JSON.parse` can do neither. */

export interface JsonRules {
  /** What stands for a number that is written so. */
  numberOf(text: string): unknown;
  /** May throw. Otherwise the later value wins. */
  onRepeatedKey?(): void;
  /** Called with each finished object and its keys. */
  onObject?(object: object, keys: readonly string[]): void;
}

const VALUES_BETWEEN_PAUSES = 256;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const SPACE = /[ \t\n\r]*/y;
/** With no escape in it, and so short that a slice is a copy. A longer slice would keep the whole text in memory. */
const SHORT_STRING = /"[ !#-[\]-\uffff]{0,12}"/y;
const LITERALS = new Map<string, boolean | null>([
  ['t', true],
  ['f', false],
  ['n', null],
]);

/** A list or an object that has not ended yet. An object's `key` is that of the value being read. */
type Open = unknown[] | { readonly object: Record<string, unknown>; readonly keys: string[]; key: string };

class Cursor {
  #at = 0;

  constructor(private readonly text: string) {}

  /** It never quotes the text. */
  fail(): never {
    throw new SyntaxError(`The JSON is not valid at position ${this.#at}`);
  }

  /** The next character that is not white space, or nothing at the end. */
  peek(): string | undefined {
    if (this.text.charCodeAt(this.#at) <= 32) {
      SPACE.lastIndex = this.#at;
      SPACE.test(this.text);
      this.#at = SPACE.lastIndex;
    }
    return this.text[this.#at];
  }

  take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.#at++;
    return true;
  }

  key(): string {
    const key = this.peek() === '"' ? this.#string() : this.fail();
    return this.take(':') ? key : this.fail();
  }

  scalar(numberOf: JsonRules['numberOf']): unknown {
    const first = this.peek() ?? this.fail();
    if (first === '"') return this.#string();
    const literal = LITERALS.get(first);
    NUMBER.lastIndex = this.#at;
    const written = literal === undefined ? NUMBER.exec(this.text)?.[0] : String(literal);
    if (written === undefined || !this.text.startsWith(written, this.#at)) this.fail();
    this.#at += written.length;
    return literal === undefined ? numberOf(written) : literal;
  }

  #string(): string {
    const { text } = this;
    const start = this.#at;
    SHORT_STRING.lastIndex = start;
    if (SHORT_STRING.test(text)) {
      this.#at = SHORT_STRING.lastIndex;
      return text.slice(start + 1, this.#at - 1);
    }
    let end = start + 1;
    while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
    try {
      const string = JSON.parse(text.slice(start, end + 1));
      this.#at = end + 1;
      return string;
    } catch {
      return this.fail();
    }
  }
}

function add(open: Open, value: unknown, rules: JsonRules): void {
  if (Array.isArray(open)) {
    open.push(value);
    return;
  }
  const { object, keys, key } = open;
  if (Object.hasOwn(object, key)) rules.onRepeatedKey?.();
  else keys.push(key);
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Yields where it could pause. Throws a SyntaxError. */
export function* readJson(text: string, rules: JsonRules): Generator<undefined, unknown, unknown> {
  const cursor: Cursor = new Cursor(text);
  const stack: Open[] = [];
  for (let count = 1; ; count++) {
    if (count % VALUES_BETWEEN_PAUSES === 0) yield;
    let value: unknown;
    if (cursor.take('[')) {
      if (!cursor.take(']')) {
        stack.push([]);
        continue;
      }
      value = [];
    } else if (cursor.take('{')) {
      if (!cursor.take('}')) {
        stack.push({ object: {}, keys: [], key: cursor.key() });
        continue;
      }
      value = {};
    } else {
      value = cursor.scalar(rules.numberOf);
    }

    // The value goes into what is open. If that ends here, it is in turn the next value.
    for (;;) {
      const open = stack.at(-1);
      if (open === undefined) return cursor.peek() === undefined ? value : cursor.fail();
      add(open, value, rules);
      const isList = Array.isArray(open);
      if (cursor.take(',')) {
        if (!isList) open.key = cursor.key();
        break;
      }
      if (!cursor.take(isList ? ']' : '}')) cursor.fail();
      if (!isList) rules.onObject?.(open.object, open.keys);
      value = isList ? open : open.object;
      stack.pop();
    }
  }
}
