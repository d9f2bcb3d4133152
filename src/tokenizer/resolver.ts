import { CroupierError } from '../errors.js';
import { plainSpec } from '../plain-request.js';
import type { Batch } from './batch.js';
import { INLINE, type NamedFormat } from './catalog.js';
import type { Binding } from './encipherment.js';
import type { KeyedFormats } from './keyed-formats.js';
import { fallbackOf } from './otherwise.js';
import { type Choice, type Guard, ResolvedOptions } from './resolved-options.js';
import type { Fields, Selector } from './shapes.js';

const NOTHING: Selector = {};

/** An item's choice of format replaces the batch's, whether either is a name or a spec. */
const chooser = (own: Selector, defaults: Selector) =>
  own.format === undefined && own.spec === undefined ? defaults : own;

/** Turns one batch's names, specs and versions into formats and keys, for what its guard admits. */
export class Resolver {
  /** A refusal is remembered too, or each item would pay to compile a bad spec again. */
  #inlineByText: Map<string, NamedFormat | CroupierError> | undefined;
  #lastSpec: { spec: unknown; text: string } | undefined;

  constructor(
    private readonly formats: KeyedFormats,
    private readonly batch: Batch,
    private readonly guard: Guard,
  ) {}

  optionsOf(own: Fields): ResolvedOptions {
    return this.#resolve(own, '');
  }

  /** The defaults, judged in all but the tweak. Nothing is enciphered under these options. */
  optionsForAnyTweak(): ResolvedOptions {
    return this.#resolve(NOTHING, undefined);
  }

  #resolve(own: Fields, noTweak: '' | undefined): ResolvedOptions {
    const { operation, defaults: given } = this.batch;
    const both = operation === 'retokenize';
    const defaults = both ? NOTHING : given;
    const from = both ? (own.from ?? given.from ?? NOTHING) : own;
    const to = both ? (own.to ?? given.to ?? NOTHING) : own;
    const options = new ResolvedOptions();
    try {
      if (operation !== 'tokenize') options.from = this.#choice(from, defaults, both ? 'from.' : '', noTweak);
      if (operation !== 'detokenize') options.to = this.#choice(to, defaults, both ? 'to.' : '', noTweak);
      options.mask = own.mask ?? given.mask;
      this.guard.admit(options);
      if (options.to) options.target = this.#bind(options.to, to, defaults);
      if (options.from) options.source = this.#bind(options.from, from, defaults);
      if (options.mask !== undefined && options.source?.format.codec.refusesMasks)
        throw new CroupierError('invalid_request', 'This format takes no mask.');
    } catch (error) {
      if (!(error instanceof CroupierError)) throw error;
      options.refusal = error;
    }
    return options;
  }

  #choice(own: Selector, defaults: Selector, prefix: string, noTweak: '' | undefined): Choice {
    const { format, spec } = chooser(own, defaults);
    if ((format === undefined) === (spec === undefined)) {
      throw new CroupierError('invalid_request', `Give one of ${prefix}format and ${prefix}spec.`);
    }
    const tweak = own.tweak ?? defaults.tweak ?? noTweak;
    // `#bind` refuses it unread. A record's tweak is joined from parts, and reading it makes a copy for each field.
    const isTooLong = tweak !== undefined && tweak.length > this.formats.limits.maxTweakBytes;
    return {
      name: format === undefined ? INLINE : this.formats.catalog.get(format).name,
      tweak: isTooLong ? undefined : tweak,
      otherwise: (own.otherwise ?? defaults.otherwise) !== undefined,
    };
  }

  #bind(choice: Choice, own: Selector, defaults: Selector): Binding {
    const { catalog, keys, limits } = this.formats;
    const { name } = choice;
    const tweak = own.tweak ?? defaults.tweak ?? '';
    const format = name === INLINE ? this.#inline(chooser(own, defaults).spec) : catalog.get(name);
    if (choice.tweak === '' && format.codec.drawsFromTweak)
      throw new CroupierError('invalid_request', "This format needs a tweak, such as the person's id.");
    const most = limits.maxTweakBytes;
    if (3 * tweak.length > most && (tweak.length > most || Buffer.byteLength(tweak) > most)) {
      throw new CroupierError('too_large', `The tweak has more than ${most} bytes.`);
    }
    const key = keys.get(own.keyVersion ?? defaults.keyVersion ?? format.keyVersion);
    return { format, key, tweak, fallback: choice.otherwise ? fallbackOf(format) : undefined };
  }

  #inline(spec: unknown): NamedFormat {
    const text = this.#textOf(spec);
    this.#inlineByText ??= new Map();
    let found = this.#inlineByText.get(text);
    if (found === undefined) {
      if (this.#inlineByText.size >= this.formats.limits.maxInlineSpecs) {
        throw new CroupierError(
          'too_large',
          `The request has more than ${this.formats.limits.maxInlineSpecs} different specs.`,
        );
      }
      try {
        found = this.formats.catalog.inline(text);
      } catch (error) {
        if (!(error instanceof CroupierError)) throw error;
        found = error;
      }
      this.#inlineByText.set(text, found);
    }
    if (found instanceof CroupierError) throw found;
    return found;
  }

  #textOf(spec: unknown): string {
    if (this.#lastSpec !== undefined && this.#lastSpec.spec === spec) return this.#lastSpec.text;
    try {
      this.#lastSpec = { spec, text: JSON.stringify(plainSpec(spec)) };
    } catch {
      throw new CroupierError('invalid_spec', 'The spec is not plain JSON.');
    }
    return this.#lastSpec.text;
  }
}
