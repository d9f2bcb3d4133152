/** Checks a policy, and gives it the form that records, files and the lock work from. It needs no key. */

import { CroupierError, SetupError } from '../errors.js';
import type { FormatLookup } from '../finder/kinds.js';
import { isSet } from '../tables/kind.js';
import { outerPaths, withoutRoot } from '../tables/names.js';
import { describeFailure } from '../validation.js';
import { affixesOf } from './affixes.js';
import { type Case, compileField, mistake, type PolicyField, settingOf } from './fields.js';
import { nullsOf } from './nulls.js';
import { PathMatcher, type Reach } from './path-matcher.js';
import { listPartOf } from './paths.js';
import { isSamePattern, starCountOf } from './patterns.js';
import {
  type CheckedSections,
  type Constant,
  type FieldDefinition,
  type PolicyDefinition,
  type PolicySections,
  policySchema,
} from './schema.js';

export type { PolicyField };

/** What the policy says of one path or pattern. */
export interface Entry {
  readonly path: string;
  readonly isPattern: boolean;
  readonly treatment: 'convert' | 'keep' | 'erase' | 'empty' | 'set';
  /** `convert` has one of these two. */
  readonly field?: PolicyField;
  readonly cases?: readonly Case[];
  /** `set` has one of these two. */
  readonly constant?: Constant;
  readonly isRandom?: boolean;
  /** It is under `json` too, so it converts each string below it that nothing nearer names. */
  readonly takesStrings?: boolean;
}

type WrittenSections = Omit<PolicySections, 'fields'> & {
  fields: Record<string, FieldDefinition>;
  keep: string[];
};

function reachOf({ treatment, takesStrings }: Entry): Reach {
  if (treatment === 'erase' || treatment === 'empty') return 'erases';
  return treatment === 'keep' ? 'keeps' : takesStrings ? 'takes strings' : undefined;
}

/** The brackets at the end tell an array's elements from the array, which folding does not. */
function listsAtEnd(path: string): number {
  let count = 0;
  while (path.endsWith('[]', path.length - 2 * count)) count++;
  return count;
}

/** A pattern that meets a JSON cell, and would reach none of the strings in it. */
export const takesOnlyWholeText = (
  rule: Partial<Pick<Entry, 'isPattern' | 'takesStrings' | 'constant' | 'isRandom'>> & {
    name: string;
    treatment: string;
  },
) =>
  rule.isPattern === true &&
  rule.treatment === 'convert' &&
  !isSet(rule) &&
  !rule.takesStrings &&
  !/(?:\*|\[\])$/.test(rule.name);

export const notJsonToo = (pattern: string) =>
  `It is listed under json, and the pattern ${JSON.stringify(pattern)} that it meets is not. List that under patterns.json too.`;

export class Policy {
  /** All that have a format: plain fields, cases and patterns. */
  readonly fields: PolicyField[] = [];
  /** By path or pattern, as written. */
  readonly entries = new Map<string, Entry>();
  /** Every field as an object, with `finder` filled in. It compiles to the same policy. */
  readonly definition: WrittenSections &
    Pick<PolicyDefinition, 'nulls' | 'unlisted'> & { patterns?: WrittenSections };
  readonly nulls: readonly string[];
  readonly unlisted: 'keep' | 'erase' | undefined;
  /** The paths whose values serve as tweaks, and those that a `when` reads. */
  readonly tweakPaths = new Set<string>();
  readonly whenPaths = new Set<string>();
  readonly paths = new PathMatcher<Entry>(false, reachOf);
  readonly #jsonPaths = new PathMatcher<string>(true, () => undefined);
  /** Whether it has `json`, cases or affixes, so that its cells must be resolved before they are converted. */
  hasCellRules = false;
  /** Whether it has `json` or patterns, which may match a key that it does not spell out. */
  readonly looksUpAnyKey: boolean;

  /** Throws a SetupError that starts with `subject`, such as `Policy "patient"`. */
  constructor(
    given: unknown,
    formatOf: FormatLookup,
    private readonly subject: string,
  ) {
    const checked = policySchema.safeParse(given);
    if (!checked.success) throw new SetupError(`${subject}: ${describeFailure(checked.error, 'It', true)}`);
    const { patterns, nulls, unlisted } = checked.data;
    this.nulls = nullsOf(nulls);
    this.unlisted = unlisted;
    // First, since a field in either section may be JSON by the other.
    for (const path of checked.data.json) this.#addJson(path, false);
    for (const path of patterns?.json ?? []) this.#addJson(path, true);
    this.looksUpAnyKey = this.hasCellRules || Boolean(patterns);
    this.definition = {
      ...this.#add(checked.data, false, formatOf),
      nulls,
      ...(unlisted && { unlisted }),
      ...(patterns && { patterns: this.#add(patterns, true, formatOf) }),
    };
    for (const entry of [...this.entries.values()]) this.#about(entry.path, () => this.#link(entry));
    if (this.looksUpAnyKey)
      for (const [, cause] of this.contradictions()) throw new SetupError(`${subject}: ${cause}`);
    for (const path of checked.data.json) {
      const entry = this.entries.get(path) ?? this.paths.matched(path)?.entry;
      if (entry && takesOnlyWholeText({ ...entry, name: entry.path }))
        throw new SetupError(`${subject}, field ${JSON.stringify(path)}: ${notJsonToo(entry.path)}`);
    }
  }

  /** Whether it does anything that cannot be undone. */
  get destroys(): boolean {
    const destroys = ({ treatment, cases }: Entry) =>
      (treatment !== 'convert' && treatment !== 'keep') ||
      cases?.some((one) => one.treatment === 'erase' || one.setting);
    return this.unlisted === 'erase' || [...this.entries.values()].some(destroys);
  }

  /** By kept path: why a JSON file, where `tags` and `tags[]` are one path, would keep what the policy changes. */
  contradictions(): Map<string, string> {
    const exact = [...this.entries.values()].filter(({ isPattern }) => !isPattern);
    const changed = new Map(
      exact.filter(({ treatment }) => treatment !== 'keep').map(({ path }) => [withoutRoot(path), path]),
    );
    const causes = new Map<string, string>();
    for (const path of this.definition.keep) {
      const twin = changed.get(withoutRoot(path));
      if (twin !== undefined)
        causes.set(
          path,
          `In JSON, "${path}" and "${twin}" are one path, which would stay in clear. Take it out of keep.`,
        );
    }
    return causes;
  }

  /** The field that is written under exactly this path, unless it has cases. */
  field(path: string): PolicyField | undefined {
    return this.entries.get(path)?.field;
  }

  /** Whether the text at this path of a file or a record is JSON that paths go on into. */
  holdsJson(path: string): boolean {
    if (!this.hasCellRules) return false;
    const listed = this.#jsonPaths.named(path) ?? this.#jsonPaths.matched(path)?.entry;
    return listed !== undefined && listsAtEnd(listed) === listsAtEnd(path);
  }

  /** Whether one of its own paths lies inside a JSON cell. */
  isInsideJson(path: string): boolean {
    const outers = [...outerPaths(path), ...(listsAtEnd(path) > 0 ? [path.slice(0, -2)] : [])];
    return outers.some((outer) => this.holdsJson(outer) || this.holdsJson(outer.replace(/\[\]$/, '')));
  }

  #about(path: string, step: () => void): void {
    try {
      step();
    } catch (error) {
      if (!(error instanceof CroupierError)) throw error;
      throw new SetupError(`${this.subject}, field ${JSON.stringify(path)}: ${error.message}`);
    }
  }

  #addJson(path: string, isPattern: boolean): void {
    this.#about(path, () => refuseStarless(path, isPattern));
    this.#jsonPaths.add(path, path, isPattern);
    this.hasCellRules = true;
  }

  #add(sections: CheckedSections, isPattern: boolean, formatOf: FormatLookup): WrittenSections {
    const { keep, erase, empty, json } = sections;
    const name = (path: string, entryOf: () => Omit<Entry, 'path' | 'isPattern'>) =>
      this.#about(path, () => this.#name({ path, isPattern, ...entryOf() }));
    const fields: [string, FieldDefinition][] = [];
    for (const [path, given] of Object.entries(sections.fields)) {
      name(path, () => {
        const { definition, cases, fields: own } = compileField(path, given, this.nulls, formatOf);
        fields.push([path, definition]);
        this.fields.push(...own);
        this.hasCellRules ||= cases !== undefined || affixesOf(definition) !== undefined;
        const field = cases ? undefined : own[0];
        return { treatment: 'convert', field, cases, takesStrings: this.holdsJson(path) };
      });
    }
    for (const treatment of ['keep', 'erase', 'empty'] as const)
      for (const path of sections[treatment]) name(path, () => ({ treatment }));
    for (const [path, given] of Object.entries(sections.set))
      name(path, () => ({ treatment: 'set', ...settingOf(given) }));
    // Older releases refuse what they do not know, so these are written only where they are used.
    return {
      fields: Object.fromEntries(fields),
      keep,
      erase,
      ...(json.length > 0 && { json }),
      ...(Object.keys(sections.set).length > 0 && { set: sections.set as PolicySections['set'] }),
      ...(empty.length > 0 && { empty }),
    };
  }

  #name(entry: Entry): void {
    const { path, isPattern, treatment } = entry;
    refuseStarless(path, isPattern);
    const twin = isPattern
      ? [...this.entries.values()].find(
          (one) => one.path === path || (one.isPattern && isSamePattern(one.path, path)),
        )
      : this.entries.get(path);
    if (
      twin &&
      (twin.treatment !== treatment || twin.isPattern !== isPattern || !reachOf(entry) || entry.takesStrings)
    )
      throw mistake('It is in more than one of fields, keep, erase, set and empty.');
    if (twin) return;
    this.entries.set(path, entry);
    this.paths.add(path, entry, isPattern);
  }

  /** The entry of a field that `reader` takes its tweak or its case from. One that is only kept with others gets its own. */
  #sourceOf(reader: Entry, path: string, role: string): Entry {
    const isPattern = reader.isPattern && path.includes('*');
    if (isPattern && starCountOf(path) > starCountOf(reader.path))
      throw mistake(`Its ${role} has more * than it has.`);
    if (!reader.path.startsWith(listPartOf(path)))
      throw mistake(`Its ${role} is in a list that the field itself is not in.`);
    const named = this.entries.get(path);
    const decider = named ?? this.paths.matched(path)?.entry ?? this.paths.above(path).cover;
    const treatment = decider?.treatment ?? this.unlisted;
    if (treatment === undefined)
      throw mistake(`Its ${role} must be in ${role === 'when' ? '' : 'fields or '}keep.`);
    if (treatment !== 'keep' && treatment !== 'convert')
      throw mistake(
        `Its ${role} is ${treatment === 'set' ? 'set' : 'erased'}, so it could never be read back.`,
      );
    if (named) return named;
    if (treatment === 'convert')
      throw mistake(`Write its ${role} as the policy names that field, or name it by itself.`);
    const kept = { path, isPattern, treatment };
    this.#name(kept);
    return kept;
  }

  #link(entry: Entry): void {
    for (const [path] of entry.cases?.flatMap(({ when }) => when) ?? []) {
      if (this.#sourceOf(entry, path, 'when').treatment !== 'keep')
        throw mistake('when can read only kept fields.');
      this.whenPaths.add(path);
    }
    for (const field of entry.cases?.map(({ treatment }) => treatment) ?? [entry.field]) {
      const tweakField = typeof field === 'object' ? field.definition.tweakField : undefined;
      if (tweakField === undefined) continue;
      const source = this.#sourceOf(entry, tweakField, 'tweakField');
      if ((source.field?.wanted?.size ?? 1) > 1)
        throw mistake('Its tweakField is free text with several formats, so it has no one spelling.');
      if (source.cases || source.takesStrings)
        throw mistake('Its tweakField has cases or is JSON, so it has no one spelling.');
      this.tweakPaths.add(tweakField);
      const met = new Set([entry.path]);
      for (
        let next: string | undefined = tweakField;
        next !== undefined;
        next = this.field(next)?.definition.tweakField
      ) {
        if (met.has(next))
          throw mistake('Its tweakField leads round in a cycle, so it could never be read back.');
        met.add(next);
      }
    }
  }
}

function refuseStarless(path: string, isPattern: boolean): void {
  if (isPattern && !path.includes('*'))
    throw mistake('A pattern needs a *. Name a plain path outside patterns.');
}
