/** Columns whose meaning goes by another cell of the row: the values of a key and value table, and polymorphic ids. */
import { listPartOf } from '../../policies/paths.js';
import { signOfValueIn } from '../../tables/names.js';
import { ScannedColumn } from './column.js';
import { HeaderHint, wordsOf } from './headers.js';
import { detached } from './sketch.js';
import { isDictionaryText, isListedName, looksLikePerson, looksLikeUsername } from './words.js';

const MOST_CASES = 200;
/** For all of a scan's columns together. */
export const MOST_CASES_IN_FILE = 4000;

const VALUE = /^(?:(?:\w+ )?(?:value|val)|answer|value \w+(?: time)?)$/;
const FIELD_ID = /^(?:custom )?(?:field|attribute|property|question) id$|^(?:custom field|question)$/;
/** The likeliest first. */
const KEYS = [
  /^(?:(?:meta|setting|option|config|attribute|attr|field|prop|property|column|param|parameter|variable|preference) ?)?key$/,
  /^(?:meta|setting|option|config|attribute|attr|field|property|column|param|parameter|variable|preference) ?name$/,
  /^(?:system|field|attribute|property|setting|var|url|header)$/,
  FIELD_ID,
  /^(?:type|kind|name|label)$/,
];
/** These hold a key's value only beside a column that surely is one. */
const CONTENT = /^(?:content|response|data)$/;
/** What says whether a cell of bytes holds text, the likeliest first. */
const KINDS_OF_BYTES = [
  /(?:content|mime|media) ?type$|^mime$/,
  /(?:^| )(?:encoding|format|flags|type|kind)$/,
];
const ANY_OBJECT = /^(?:object|content object|model|record|entity|row|res|item|target)$/;
const ANY_TYPE = /^(?:content type(?: id)?|(?:res )?model(?: name)?|(?:table|collection)(?: name)?)$/;

export const parentOf = (path: string) => path.slice(0, Math.max(0, path.lastIndexOf('.')));

export const mayHaveKey = (column: ScannedColumn, others: readonly ScannedColumn[]) =>
  !column.path.endsWith('[]') &&
  (VALUE.test(column.header.words) || (CONTENT.test(column.header.words) && !!keyAmong(column, others)));

function siblingAmong(column: ScannedColumn, others: readonly ScannedColumn[], headers: readonly RegExp[]) {
  const siblings = others.filter(
    ({ path }) => parentOf(path) === parentOf(column.path) && !path.endsWith('[]'),
  );
  return headers.flatMap((words) => siblings.filter(({ header }) => words.test(header.words))).at(0);
}

export const keyAmong = (column: ScannedColumn, others: readonly ScannedColumn[]) =>
  siblingAmong(column, others, VALUE.test(column.header.words) ? KEYS : [FIELD_ID]);

export const kindOfBytesAmong = (column: ScannedColumn, others: readonly ScannedColumn[]) =>
  column.facts.type?.class === 'binary' ? siblingAmong(column, others, KINDS_OF_BYTES) : undefined;

/** `commentable_type` for `commentable_id`, and `content_type_id` for `object_id`. */
export function typeAmong(
  column: ScannedColumn,
  others: readonly ScannedColumn[],
): ScannedColumn | undefined {
  const { idOf, words } = column.header;
  const thing = idOf ?? (ANY_OBJECT.test(words) ? words : '');
  if (!thing || column.path.endsWith('[]')) return undefined;
  const siblings = others.filter(
    ({ path }) => parentOf(path) === parentOf(column.path) && path !== column.path,
  );
  const own = ['type', 'type id', 'content type id', 'class', 'model', 'table', 'kind'].map(
    (word) => `${thing} ${word}`,
  );
  own.push(`${thing.replace(/object$/, 'content type')} id`);
  return (
    siblings.find(({ header }) => own.includes(header.words)) ??
    (ANY_OBJECT.test(thing) ? siblings.find(({ header }) => ANY_TYPE.test(header.words)) : undefined)
  );
}

export class Split {
  /** The cells of each key. Those under `undefined` have none, or one that the policy must not quote. */
  readonly cases = new Map<string | undefined, ScannedColumn>();

  constructor(
    readonly column: ScannedColumn,
    /** A date goes by the type of its row too, since that says which column holds the person's id. */
    readonly role: 'value' | 'id' | 'date' | 'bytes',
    public selector?: ScannedColumn,
  ) {
    this.caseFor(undefined, true);
  }

  /** How many of a cell's places in lists it shares with its selector. */
  get depth(): number {
    return listPartOf(this.selector?.path ?? '').split('[]').length - 1;
  }

  caseFor(key: string | undefined, hasRoom: boolean): ScannedColumn {
    const known = this.cases.get(key);
    if (known) return known;
    if (key !== undefined && (!hasRoom || this.cases.size > MOST_CASES || !this.#mayQuote(key)))
      return this.caseFor(undefined, true);
    const own = key === undefined ? undefined : detached(key);
    const { column } = this;
    const added = new ScannedColumn(column.facts, column.outer, { split: this, key: own });
    this.cases.set(own, added);
    return added;
  }

  /** Puts a key's cells among the rest. */
  forget(key: string): void {
    this.cases.get(undefined)?.absorb(this.cases.get(key) as ScannedColumn);
    this.cases.delete(key);
  }

  /** Forgets the keys that may be someone's, and says whether the rest make it a key and value table. */
  settleKeys(): boolean {
    const { selector } = this;
    if (!selector || selector.finds > 0 || selector.sketch.share(looksLikePerson) > 0.3) return false;
    // Among a program's settings, a rare word such as `siteurl` is one more, and no user's name.
    const areSettings =
      selector.seemsUnique &&
      selector.sketch.share((key) => key.includes('_') && isDictionaryText(key)) > 0.5;
    // A column called `name` may hold people, unless it reads like the names of settings.
    const { hint } = selector.header;
    const mayBePeople = hint && !(hint.isWeak && selector.sketch.share((key) => /^\w+_\w+$/.test(key)) > 0.7);
    for (const [key, { cells }] of this.cases) {
      if (
        key === undefined ||
        isDictionaryText(key) ||
        new HeaderHint(key).hint ||
        /:\/\/|[-_]version$/.test(key)
      )
        continue;
      const hasName = wordsOf(key)
        .split(' ')
        .some((word) => word.length > 4 && isListedName(word));
      if (
        hasName ||
        looksLikeUsername(key) ||
        mayBePeople ||
        (cells < 3 && !key.includes('_') && !areSettings)
      )
        this.forget(key);
    }
    const rest = this.cases.get(undefined) as ScannedColumn;
    return this.cases.size > 1 && (!mayBePeople || rest.values * 5 <= this.column.values);
  }

  #mayQuote(key: string): boolean {
    if (/^\d{1,6}$/.test(key))
      return this.selector?.header.idOf !== undefined || FIELD_ID.test(this.selector?.header.words ?? '');
    if (!/^[A-Za-z_][\w:.,;=+\\/ -]{0,120}$/.test(key) || signOfValueIn(key) || /\d{4}|[\da-f]{12}/.test(key))
      return false;
    return this.role !== 'value' || !looksLikePerson(key);
  }
}
