/** The `found` list of a conversation, with each token once. */
import type { FoundToken, ValueResult } from '../../api.js';
import type { Steps } from '../../tokenizer/batch.js';
import { convertAll } from '../convert-all.js';
import type { FormatLookup } from '../kinds.js';
import { type GivenToken, MAX_ENTRIES } from '../text-shapes.js';
import { TOKEN_MARK } from '../v2/names/keep-words.js';
import type { Known } from './known.js';
import { loosened } from './spelling.js';

export class TokenEntry implements Known {
  /** Each phrase as it was written, by its `loosened` spelling. */
  readonly within = new Map<string, string>();
  readonly except = new Set<string>();
  /** Set once it has been detokenized, or if this request made the token. */
  value: string | undefined;

  constructor(
    readonly text: string,
    readonly format: string,
    readonly type: string,
    public keyVersion: number | undefined,
    /** Its first place in the request's `found`. */
    readonly index?: number,
  ) {}

  addWithin(phrase: string): void {
    if (this.within.size < MAX_ENTRIES) this.within.set(loosened(phrase), phrase);
  }

  listedBy(finder?: 1 | 2): FoundToken {
    const { text, format, within, except } = this;
    const listed: FoundToken = { token: text, format, keyVersion: this.keyVersion as number };
    if (finder === 2) listed.finder = finder;
    if (within.size > 0) listed.within = [...within.values()];
    if (except.size > 0) listed.except = [...except];
    return listed;
  }
}

export class TokenEntries {
  readonly #entries = new Map<string, TokenEntry>();

  constructor(private readonly formatOf: FormatLookup) {}

  /** The lists of several turns may have been joined, so a token can be given twice. */
  static of(found: readonly GivenToken[], formatOf: FormatLookup, keyVersion?: number): TokenEntries {
    const entries = new TokenEntries(formatOf);
    for (const [index, given] of found.entries())
      entries.add({ ...given, keyVersion: given.keyVersion ?? keyVersion }, index);
    return entries;
  }

  get all(): TokenEntry[] {
    return [...this.#entries.values()];
  }

  add({ token, format, keyVersion, within = [], except = [] }: GivenToken, index?: number): TokenEntry {
    const key = `${keyVersion} ${format} ${token}`;
    const entry =
      this.#entries.get(key) ??
      new TokenEntry(token, format, this.formatOf(format).spec.type, keyVersion, index);
    this.#entries.set(key, entry);
    for (const phrase of within) entry.within.set(loosened(phrase), phrase);
    for (const phrase of except) entry.except.add(phrase);
    return entry;
  }
}

/** Gives each entry its value, under the rights, limits and audit of any detokenizing. */
export function* readValues(entries: readonly TokenEntry[], tweak: string | undefined): Steps<void> {
  const items = entries.map(({ text, format, type, keyVersion }) => {
    const token = type === 'name' && text.endsWith(TOKEN_MARK) ? text.slice(0, -1) : text;
    return { token, format, keyVersion, tweak };
  });
  const results = yield* convertAll<ValueResult>('detokenize', items, (at) => `found.${entries[at].index}`);
  results.forEach(({ value, keyVersion }, at) => {
    Object.assign(entries[at], { value, keyVersion });
  });
}
