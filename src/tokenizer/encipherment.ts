/** Where a text meets the cipher: a format's reading of it becomes a `Walk`, and the walk's end becomes text. */
import { LRUCache } from 'lru-cache';
import type { Message } from '../cipher/cmac.js';
import { DomainCipher } from '../cipher/domain-cipher.js';
import { MAX_DOMAIN } from '../cipher/parameters.js';
import { Walk } from '../cipher/walk.js';
import { CroupierError } from '../errors.js';
import type { Parsed } from '../formats/format.js';
import type { MasterKey } from '../keys/key-set.js';
import type { NamedFormat } from './catalog.js';
import type { Limits } from './limits.js';
import { type DetourAllowance, type Fallback, takenBy } from './otherwise.js';
import { encodeTweak, type TweakEncoder } from './tweak-encoder.js';
import type { CycleSteps, WordwiseEncipherment } from './wordwise.js';

/** Everything but the text that decides a token. */
export interface Binding {
  readonly format: NamedFormat;
  readonly key: MasterKey;
  readonly tweak: string;
  /** For the texts that `format` refuses, if the caller asked for one. */
  readonly fallback: Fallback | undefined;
}

/** A parsed text takes some 50 bytes a character, so longer ones are parsed again instead of being held. */
const LONGEST_HELD = 40;

/** One value on its way to its token, or one token on its way back. */
export class Encipherment extends Walk {
  readonly expectedSteps: number;
  readonly #render: Parsed['render'] | undefined;

  constructor(
    readonly binding: Binding,
    private readonly text: string,
    parsed: Parsed,
    cipher: DomainCipher,
    readonly reading: 'value' | 'token',
    tweak: Message,
  ) {
    super(
      cipher,
      reading === 'token' && !binding.format.codec.drawsFromTweak,
      tweak,
      parsed.x,
      parsed.accepts,
    );
    this.ended = parsed.isOwnToken === true;
    this.expectedSteps = parsed.expectedSteps;
    this.#render = text.length <= LONGEST_HELD ? parsed.render : undefined;
  }

  /** The result, once the walk has ended. */
  render(): string {
    if (!this.ended) throw new Error('A walk was read before it ended.');
    const render = this.#render ?? this.binding.format.codec.parse(this.text, this.reading).render;
    return render(this.point);
  }
}

export type AnyEncipherment = Encipherment | WordwiseEncipherment;

/** What one call keeps from value to value. */
export interface CallState {
  readonly detours: DetourAllowance;
  readonly tweaks: TweakEncoder;
  readonly cycleSteps: CycleSteps;
}

const MOST_RECENT_SIZES = 512;

/** One domain of one format under one key. All callers share it, so it holds nothing from a request. */
interface KeyedDomain {
  readonly format: NamedFormat;
  readonly cipher: DomainCipher;
  /** T for the values that come without a tweak, if the format gives them all one context. */
  untweaked: { readonly context: string; readonly T: Message } | undefined;
}

export class EnciphermentFactory {
  readonly #ciphers = new LRUCache<string, DomainCipher>({ max: 4096 });
  readonly #domains = new WeakMap<NamedFormat, Map<bigint, KeyedDomain>>();
  #lastDomain: KeyedDomain | undefined;

  constructor(private readonly limits: Limits) {}

  create(binding: Binding, text: string, reading: 'value' | 'token', call: CallState): AnyEncipherment {
    this.checkLength(text, reading === 'value' ? 'The value' : 'The token');
    const { format, fallback } = binding;
    if (fallback === undefined)
      return this.#start(binding, text, reading, format.codec.parse(text, reading), call);
    const taken = takenBy(format.codec, text, reading);
    if (taken) return this.#start(binding, text, reading, taken, call);

    // The walk must start from a text that the format refuses, and normalizing can turn one into a text that it takes.
    const normal = fallback.normalize(text, reading);
    const takenOnceNormal = normal === text ? undefined : takenBy(format.codec, normal, reading);
    if (takenOnceNormal) return this.#start(binding, normal, reading, takenOnceNormal, call);
    const standIn = { ...binding, format: fallback.format };
    return this.#start(standIn, normal, reading, fallback.format.codec.parse(normal, reading), call);
  }

  #start(
    binding: Binding,
    text: string,
    reading: 'value' | 'token',
    parsed: Parsed,
    { detours, tweaks, cycleSteps }: CallState,
  ): AnyEncipherment {
    const { format, tweak } = binding;
    const minDomain = reading === 'value' ? format.spec.minDomain : undefined;
    if (parsed.pieces) {
      for (const piece of parsed.pieces) if (typeof piece !== 'string') checkDomain(piece, minDomain);
      return cycleSteps.start(binding, parsed.pieces, reading === 'value');
    }
    if (!parsed.isOwnToken) checkDomain(parsed, minDomain);
    const { context } = parsed;
    const domain = this.#domainFor(binding, parsed.isOwnToken ? 2n : parsed.size);
    const isConstant = tweak === '' && format.codec.hasFixedContext;
    if (isConstant)
      domain.untweaked ??= { context, T: Object.assign(encodeTweak('', context), { isConstant: true }) };
    const { cipher, untweaked } = domain;
    const T = isConstant && untweaked?.context === context ? untweaked.T : tweaks.encode(tweak, context);
    const walked =
      format.isFallback && parsed.accepts
        ? { ...parsed, accepts: detours.charging(parsed.accepts, cipher.blocksPerCall, text.length) }
        : parsed;
    return new Encipherment(binding, text, walked, cipher, reading, T);
  }

  readonly cipherFor = (binding: Binding, size: bigint): DomainCipher =>
    this.#domainFor(binding, size).cipher;

  checkLength(text: string, subject: string): void {
    const most = this.limits.maxValueLength;
    if (text.length > most && (text.length > 2 * most || [...text].length > most)) {
      throw new CroupierError('too_large', `${subject} has more than ${most} characters.`);
    }
  }

  #domainFor(binding: Binding, size: bigint): KeyedDomain {
    const { format, key } = binding;
    const last = this.#lastDomain;
    if (last?.format === format && last.cipher.key === key.key && last.cipher.size === size) return last;
    let bySize = this.#domains.get(format);
    if (bySize === undefined || bySize.size > MOST_RECENT_SIZES) {
      bySize = new Map();
      this.#domains.set(format, bySize);
    }
    let domain = bySize.get(size);
    if (domain?.cipher.key !== key.key) {
      domain = { format, cipher: this.#sharedCipher(binding, size), untweaked: undefined };
      bySize.set(size, domain);
    }
    this.#lastDomain = domain;
    return domain;
  }

  #sharedCipher({ format, key }: Binding, size: bigint): DomainCipher {
    const name = `${key.version}|${format.scope}|${format.spec.shuffle}|${size.toString(32)}`;
    let cipher = this.#ciphers.get(name);
    if (cipher === undefined) {
      cipher = new DomainCipher(key.key, format.scope, size, format.spec.shuffle);
      this.#ciphers.set(name, cipher);
    }
    return cipher;
  }
}

/** A token is held only to N >= 2, so that raising `minDomain` strands nothing. */
function checkDomain({ size, tokenCount = size }: Parsed, minDomain: number | undefined): void {
  if (size > MAX_DOMAIN) {
    throw new CroupierError(
      'domain_too_large',
      'There are more than 2^2048 texts of this shape; split the value.',
    );
  }
  if (size < 2n) throw new CroupierError('domain_too_small', 'This format finds nothing here to hide.');
  if (minDomain !== undefined && tokenCount < minDomain) {
    const detail = `Too few tokens have this shape: the format's minDomain is ${minDomain}.`;
    throw new CroupierError('domain_too_small', detail);
  }
}
