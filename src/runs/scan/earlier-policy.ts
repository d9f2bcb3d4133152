/** A policy that a scan adds to: which columns it has decided already, and what that means for the new ones. */
import { parseYaml } from '../../config/file.js';
import { SetupError } from '../../errors.js';
import type { FormatLookup } from '../../finder/kinds.js';
import type { Binder } from '../../policies/bind.js';
import type { Case } from '../../policies/fields.js';
import { Policy, type PolicyField } from '../../policies/policy.js';
import { binderOf } from '../../policies/policy-fields.js';
import { type FieldDefinition, isObject } from '../../policies/schema.js';
import { type ReadingOptions, readingSchema } from '../../tables/reading.js';
import { describeFailure } from '../../validation.js';
import { type ColumnChoice, fieldOf } from './choices.js';
import type { ScannedColumn } from './column.js';
import type { TableMember } from './tables.js';

function keysMatching(keys: readonly string[], name: string): string[] {
  const patternOf = (key: string) =>
    key
      .split('*')
      .map((piece) => piece.replace(/[^\w]/g, '\\$&'))
      .join('[^/]*');
  return [
    ...keys.filter((key) => key === name),
    ...keys.filter((key) => new RegExp(`^${patternOf(key)}$`).test(name)),
    ...keys.filter((key) => key.endsWith(`/${name}`)),
  ];
}

/** Dates of birth that move further than the events are no model for other dates. */
const movesFurther = ({ spec }: FieldDefinition) => spec !== undefined && 'shiftBackAtLeast' in spec;
const isShift = ({ format, definition }: PolicyField) =>
  format?.codec.drawsFromTweak === true && !movesFurther(definition);

export function earlierShiftOf({ table, column }: TableMember): FieldDefinition | undefined {
  return table.file.earlier?.fieldsOf(column).find(isShift)?.definition;
}

/** The part of the policy for one file. */
export class EarlierEntry {
  readonly reading: ReadingOptions;
  readonly policy: Policy;
  readonly #binder: Binder;

  /** `key` is its place under `files`. */
  constructor(
    given: unknown,
    readonly key: string | undefined,
    formatOf: FormatLookup,
    subject: string,
  ) {
    if (!isObject(given)) throw new SetupError(`${subject} must be an object with fields, or with files.`);
    const { read, ...definition } = given;
    const reading = readingSchema.safeParse(read ?? {});
    if (!reading.success)
      throw new SetupError(`${subject}, read: ${describeFailure(reading.error, 'It', true)}`);
    this.reading = reading.data;
    this.policy = new Policy(definition, formatOf, subject);
    this.#binder = binderOf(this.policy, 'tokenize');
  }

  /** `unlisted` decides nothing here: it is for the columns that nobody has looked at. */
  decides({ path, outer }: ScannedColumn): boolean {
    if (outer && this.decides(outer) && !this.policy.holdsJson(outer.path)) return true;
    const { name, treatment } = this.#binder.fieldAt(path);
    return name !== '' && treatment !== 'refuse';
  }

  /** The field that decides a case's column, if that has no case for its key. `rest` is what the key gets now. */
  lacking({ path, when }: ScannedColumn): { name: string; rest: Case['treatment'] | undefined } | undefined {
    const key = when?.key;
    const { name, treatment } = this.#binder.fieldAt(path);
    const { cases, field } = this.policy.entries.get(name) ?? {};
    if (key === undefined || name === '' || treatment === 'refuse') return undefined;
    if (!cases)
      return { name, rest: field ?? (treatment === 'keep' || treatment === 'read' ? 'keep' : 'erase') };
    if (cases.some((one) => one.when.some(([, texts]) => texts.includes(key)))) return undefined;
    return { name, rest: cases.find((one) => one.when.length === 0)?.treatment };
  }

  /** One for each of its cases. */
  fieldsOf({ path }: ScannedColumn): PolicyField[] {
    const { name } = this.#binder.fieldAt(path);
    return this.policy.fields.filter((field) => field.path === name);
  }

  /** Nothing unless it is kept, or has one format. */
  treatmentOf(column: ScannedColumn): PolicyField | 'keep' | undefined {
    if (!this.decides(column) || column.when) return undefined;
    const { name, treatment } = this.#binder.fieldAt(column.path);
    return treatment === 'keep' || treatment === 'read' ? 'keep' : this.policy.field(name);
  }
}

export class EarlierPolicy {
  readonly #files: Record<string, unknown> | undefined;
  readonly #entries = new Map<string | undefined, EarlierEntry>();

  constructor(
    readonly text: string,
    readonly name: string,
    formatOf: FormatLookup,
  ) {
    const document = parseYaml(text, name);
    const subject = `The policy ${name}`;
    this.#files = isObject(document) && isObject(document.files) ? document.files : undefined;
    for (const [key, given] of this.#files ? Object.entries(this.#files) : [[undefined, document] as const])
      this.#entries.set(
        key,
        new EarlierEntry(given, key, formatOf, key === undefined ? subject : `${subject}, file ${key}`),
      );
  }

  get isByName(): boolean {
    return this.#files !== undefined;
  }

  /** Any one of its shifts. */
  get shift(): PolicyField | undefined {
    return [...this.#entries.values()].flatMap(({ policy }) => policy.fields).find(isShift);
  }

  entryFor(file: string): EarlierEntry | undefined {
    return this.#entries.get(this.#files && (keysMatching(Object.keys(this.#files), file)[0] ?? '\0'));
  }

  /** A new column takes the format of one that it joins, and a new date moves as the earlier ones do. */
  adapt(members: readonly TableMember[], choices: readonly ColumnChoice[]): readonly ColumnChoice[] {
    const treatmentOf = ({ table, column }: TableMember) => table.file.earlier?.treatmentOf(column);
    const treatments = members.map(treatmentOf);
    const field = treatments.find((one) => typeof one === 'object');
    if (field && field.definition.tweakField === undefined && (members.length > 1 || field.format))
      return [{ ...field.definition, keepPrefixes: undefined, keepSuffixes: undefined }];
    const isKeyOnly = members.every(({ classification }) => classification.holds !== 'personal');
    if (!field && treatments.includes('keep') && (members.length === 1 || isKeyOnly)) return ['keep'];
    const beside = members[0].table.members
      .map(treatmentOf)
      .filter((one) => typeof one === 'object')
      .find(isShift);
    const shift = (beside ?? this.shift)?.definition;
    const isBeside = (choice: ColumnChoice) =>
      Number(beside !== undefined && fieldOf(choice)?.tweakField === beside.definition.tweakField);
    const shifts = choices.filter((choice) => {
      const field = fieldOf(choice);
      return field?.spec && !movesFurther(field) && (field.tweakField ?? field.tweak);
    });
    if (!shift || shifts.length === 0) return choices;
    const alike = shifts
      .toSorted((a, b) => isBeside(b) - isBeside(a))
      .map((choice) => shiftedLike(shift, choice as FieldDefinition));
    return [...alike, ...choices.filter((choice) => !shifts.includes(choice))];
  }
}

/** A named format reads one layout only, so a date in another keeps its own spec. */
function shiftedLike(earlier: FieldDefinition, { spec, ...tweak }: FieldDefinition): FieldDefinition {
  const { type, shiftBackDays, ...own } = spec as Record<string, unknown>;
  if (earlier.format) return own.layout ? { spec, ...tweak } : { format: earlier.format, ...tweak };
  const { layout, min, max, ...shared } = earlier.spec as Record<string, unknown>;
  return { spec: { ...shared, ...own } as FieldDefinition['spec'], ...tweak };
}
