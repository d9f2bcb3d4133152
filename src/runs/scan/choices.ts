/** The treatments to try for columns that join, the best first. The last always works. */

import { defaultFind, type FormatLookup } from '../../finder/kinds.js';
import { canErase } from '../../policies/bind.js';
import { randomShapeOf, takesRandomValues } from '../../policies/random-value.js';
import type { FieldDefinition } from '../../policies/schema.js';
import type { TypeClass } from '../../tables/types.js';
import { type Classification, mostly } from './classification.js';
import { type ScannedColumn, YAML_DATA } from './column.js';
import { areFileNames, codeWordsIn, extensionsIn, pathWordsIn, propertiesIn } from './link-words.js';
import { positionFormat } from './positions.js';
import { isApiKey } from './secrets.js';

export type ColumnChoice =
  FieldDefinition | { readonly set: string | number | { random: true } } | 'keep' | 'erase' | 'empty';

export const fieldOf = (choice: ColumnChoice) =>
  typeof choice === 'string' || 'set' in choice ? undefined : choice;
export const constantOf = (choice: ColumnChoice) =>
  typeof choice === 'object' && 'set' in choice ? choice.set : undefined;

/** A spreadsheet saves a number of over 11 digits with an exponent, and keeps only 15. A float holds 53 bits. */
const USUAL_MAXIMA = [2n ** 31n - 1n, 10n ** 11n - 1n, 10n ** 15n - 1n, 2n ** 53n - 1n];

/**
 * `words` can turn 89534 into 06484, which a spreadsheet or pandas saves as 6484, the token of another value.
 * `number` adds no such zero. But it leaves zeros in front as they are, so it would hide little of 00007.
 */
function needsNumber(columns: readonly ScannedColumn[]): boolean {
  const hasShare = (shape: RegExp, least: number) =>
    columns.some(({ sketch }) => sketch.share((value) => shape.test(value)) >= least);
  const isUnfit = hasShare(/^00\d+$/, 0.1) || columns.some(({ hasCurrencyLetters }) => hasCurrencyLetters);
  return hasShare(/^[-+]?\d+(?:\.\d+)?$/, 0.1) && !isUnfit;
}

/** In a foreign key, 0 and -1 often stand for nobody. */
export function markersOfNobody(columns: readonly ScannedColumn[]): string[] {
  const low = columns.filter(({ lowest }) => lowest < 1n);
  const isMarker = low.every(
    ({ lowest, header, seemsUnique }) => lowest >= -1n && header.idOf !== '' && !seemsUnique,
  );
  if (low.length === 0 || !isMarker || !columns.some((one) => one.seemsUnique && !low.includes(one)))
    return [];
  return low.some(({ lowest }) => lowest < 0n) ? ['-1', '0'] : ['0'];
}

/**
 * The smallest usual range that holds the values, within the narrowest type. So most ids share one format, whatever their
 * types, and stay safe in JavaScript.
 */
function integerFor(columns: readonly ScannedColumn[], isId: boolean): FieldDefinition {
  const [narrowest] = columns
    .flatMap(({ facts }) => facts.type?.range ?? [])
    .sort((a, b) => Number(a.max - b.max));
  const holdsAll = (max: bigint) => columns.every(({ lowest, highest }) => highest <= max && lowest >= -max);
  const usual = USUAL_MAXIMA.find(holdsAll) ?? narrowest?.max ?? 2n ** 63n - 1n;
  const max = narrowest && narrowest.max < usual ? narrowest.max : usual;
  const bounds =
    isId && markersOfNobody(columns).length > 0
      ? [1n]
      : [1n, 0n].filter((bound) => columns.every(({ lowest }) => lowest >= bound));
  const min = bounds[0] ?? (narrowest?.max === max ? narrowest.min : -max);
  return { spec: { type: 'integer', min: String(min), max: String(max) } };
}

function formatsFor(
  { holds, axis, format = 'words' }: Classification,
  columns: readonly ScannedColumn[],
): FieldDefinition[] {
  const number = { format: 'number' };
  const has = (wanted: TypeClass) => columns.some(({ typeClass }) => typeClass === wanted);
  const position = axis && columns[0].numbers === 0 && positionFormat(axis, columns[0]);
  if (position) return [position, ...(has('text') ? [{ format: 'words' }] : [])];
  // No format keeps a JSON number below 90.
  if (axis && columns[0].numbers > 0 && !columns[0].isWhole) return [];
  if (has('integer')) {
    // `number` keeps the count of digits, which suits a postcode or a salary, but can overflow the type.
    return holds === 'personal'
      ? [number, integerFor(columns, false)]
      : [integerFor(columns, holds === 'id'), number];
  }
  if (has('decimal')) return [number];
  if (has('uuid')) return [{ format: 'uuid' }];
  if (has('ip')) return [{ format: 'ip' }, { find: ['ip'] }];
  const filled = columns.filter(({ values }) => values > 0);
  const areWhole = filled.length > 0 && filled.every(({ isWhole }) => isWhole);
  const whole = holds !== 'personal' && areWhole ? [integerFor(columns, holds === 'id')] : [];
  if (columns.some(({ numbers }) => numbers > 0)) return [...whole, number];
  const names = [
    ...(['words', 'name'].includes(format) ? [] : [format]),
    ...(needsNumber(columns) ? ['number'] : []),
    format,
    'words',
  ];
  return [...whole, ...[...new Set(names)].map((name) => ({ format: name }))];
}

/** `uuid` is looked for where UUIDs get tokens in their own columns. */
export function findFor(columns: readonly ScannedColumn[], findsUuids: boolean): FieldDefinition {
  // An IP address can grow, and serialized data counts its characters.
  const find = defaultFind(2).filter(
    (name) => name !== 'ip' || columns.every(({ serialized }) => serialized === 0),
  );
  return { find: findsUuids && columns.some(({ uuids }) => uuids > 0) ? [...find, 'uuid'] : find, finder: 2 };
}

/** A value of the column's type that says nothing, made of the punctuation of one of its own. */
function blankLike({ sketch, typeClass }: ScannedColumn): string | undefined {
  const [sample = ''] = sketch.held.values();
  if (typeClass === 'integer' || typeClass === 'decimal') return '0';
  if (typeClass !== 'other') return undefined;
  if (/^[-+\d.e]+$/.test(sample)) return '0';
  if (/^\([-+\d.e]+,[-+\d.e]+\)$/.test(sample)) return '(0,0)';
  if (/^<\D/.test(sample)) return '<redacted/>';
  const bare = sample.replace(/"(?:[^"]|"")*"/g, '');
  return /^\([^"()]*\)$/.test(bare) ? bare.replace(/[^(),]/g, '') : undefined;
}

/** The chance that two random values are alike must be under one in a million, also once a small table has grown. */
function mayCollide({ sketch, values }: ScannedColumn): boolean {
  const least = Math.max(values, 1000) ** 2 * 1e6;
  const isShort = (value: string) => {
    const { alphabet, count } = randomShapeOf(value);
    // A unique key may ignore case.
    return Math.min(alphabet.length, 36) ** count < least;
  };
  return sketch.share(isShort) > 0;
}

/** The shape of a key in PEM, or of JSON, would not be enough for its program. */
export function canBeRandom(column: ScannedColumn): boolean {
  const { facts, holdsTokens, pem } = column;
  if (!holdsTokens || !takesRandomValues(facts) || facts.references?.length) return false;
  return facts.isUnique ? !mayCollide(column) : !pem && column.serialized === 0;
}

/** A secret that a key or a program needs, where one value in every row would break the key, or let anyone in. */
function getsRandomValues(columns: readonly ScannedColumn[], isForStaging: boolean): boolean {
  const [column] = columns;
  const { facts, when } = column;
  if (columns.length > 1 || !canBeRandom(column)) return false;
  if (isForStaging) return Boolean(facts.isNotNull || when || isApiKey(column));
  return Boolean(facts.isNotNull && facts.isUnique && !when);
}

/** For a column of JSON, where an empty text or a null would stop its program. */
function emptyJsonFor(column: ScannedColumn, isForStaging: boolean): ColumnChoice | undefined {
  const { facts, table, outer, hasValuesAsKeys, typeClass } = column;
  if (outer) return hasValuesAsKeys && isForStaging ? 'empty' : undefined;
  const isNeeded = (facts.isNotNull && typeClass === 'text') || (hasValuesAsKeys && isForStaging);
  if (!table || !isNeeded || facts.isUnique || facts.isArray || facts.type?.isHstore) return undefined;
  if (hasValuesAsKeys || mostly(column, /^\{\s*"/)) return { set: '{}' };
  return mostly(column, /^\[\s*["[{]/) ? { set: '[]' } : undefined;
}

/** What leaves nothing of the values, if the columns allow it. One value in every row would break a key. */
function removalFor(columns: readonly ScannedColumn[], isForStaging: boolean): ColumnChoice | undefined {
  const [first] = columns;
  const isKey = ({ facts }: ScannedColumn) => facts.references?.length || (facts.isNotNull && facts.isUnique);
  if (columns.some(isKey)) return undefined;
  const maySet = columns.length === 1 && !first.when && !first.hasValuesAsKeys && first.jsonCells === 0;
  // A program may not expect a null in its JSON.
  if (isForStaging && maySet && first.outer && first.values > 0)
    return { set: first.numbers > 0 ? 0 : 'redacted' };
  if (columns.every(({ facts }) => canErase(facts)))
    return (maySet && emptyJsonFor(first, isForStaging)) || 'erase';
  const blank = maySet && first.table ? blankLike(first) : undefined;
  return blank === undefined ? undefined : { set: blank };
}

function takingWords(take: 'most' | 'all', words: readonly string[]): FieldDefinition {
  const keepWords = [...new Set(words)].sort();
  return { find: ['name'], finder: 2, take, ...(keepWords.length > 0 && { keepWords }) };
}

/** For text that `find` is not enough for. `take` leaves its markup. `name` changes all words, so slugs and paths still agree. */
function wholeTextFormats(columns: readonly ScannedColumn[], isLookedUp = false): FieldDefinition[] {
  const properties = propertiesIn(columns);
  const extensions = [...extensionsIn(columns), ...properties];
  const takes = [
    takingWords('most', [...extensions, ...pathWordsIn(columns), ...codeWordsIn(columns)]),
    takingWords('all', extensions),
  ];
  // A secret may be made of ordinary words, and so may a vCard's nickname.
  if (columns.some(({ secrets }) => secrets > 0) || properties.length > 0) takes.shift();
  const isStructured = ({ serialized, values, typeClass }: ScannedColumn) =>
    (serialized > 0 && serialized * 10 >= values) || typeClass !== 'text';
  // `all` would change its keys.
  if (columns.some((column) => mostly(column, YAML_DATA))) return takes.slice(0, -1);
  if (columns.some(isStructured)) return takes.length > 1 ? takes : [];
  const words = { format: 'words' };
  const hasMarkupOrSentences = ({ sketch, jsonCells }: ScannedColumn) =>
    jsonCells > 0 || sketch.share((value) => /\s|:\/\/|^mailto:|[<{]/.test(value)) > 0.1;
  // Under `name` each part of a date has a token of its own, which other cells would give away.
  return isLookedUp || extensions.length > 0 || columns.some(hasMarkupOrSentences)
    ? [...takes, words]
    : [{ format: 'name' }, words, ...takes];
}

/** Under `name`, it agrees with its mentions in text and addresses. */
const isUsername = ({ header, finds }: ScannedColumn) => finds === 0 && header.isUsername;

const hasSpaces = ({ sketch }: ScannedColumn) => sketch.share((value) => /\s/.test(value)) > 0;

function preferredChoices(
  classification: Classification,
  columns: readonly ScannedColumn[],
  dates: readonly ColumnChoice[],
  isForStaging: boolean,
): ColumnChoice[] {
  const { holds, isSure, isPinned, format } = classification;
  const [first] = columns;
  if (columns.some(({ hasValuesAsKeys }) => hasValuesAsKeys))
    return [(columns.length === 1 && emptyJsonFor(first, isForStaging)) || 'erase'];
  if (isPinned || columns.some(({ facts }) => facts.isPartitionKey)) return ['keep'];
  const removal = removalFor(columns, isForStaging);
  const last = removal ?? 'keep';
  const holdTokens = columns.every((column) => column.holdsTokens);
  const hash = holds === 'secret' && isForStaging && !first.facts.isUnique && first.knownHash?.hash;
  if (hash && (!first.facts.type || first.facts.type.write?.(hash, hash))) return [{ set: hash }];
  const [scheme] = /^[a-z][\w+]{1,30}:\/\//.exec([...first.sketch.held.values()][0] ?? '') ?? [];
  if (holds === 'secret' && isForStaging && scheme && columns.length === 1 && !first.facts.isUnique)
    return [{ set: `${scheme}redacted.invalid/redacted` }, last];
  if (holds === 'secret' && getsRandomValues(columns, isForStaging)) return [{ set: { random: true } }];
  const isPublicKey = first.pem?.isPrivate === false && first.secrets === 0 && holds === 'opaque';
  if (holds === 'secret' || holds === 'opaque')
    return removal || !holdTokens || isPublicKey ? [last] : [...formatsFor(classification, columns), last];

  const isText = columns.every(({ typeClass }) => typeClass === 'text' || typeClass === 'json');
  const find = findFor(columns, !isForStaging);
  // An IP address can grow, and so overflow a varchar. No finder knows secrets.
  const finds =
    isText && columns.every(({ secrets }) => secrets === 0)
      ? [find, { ...find, find: find.find?.filter((name) => name !== 'ip') }]
      : [];
  const whole = isText ? wholeTextFormats(columns, classification.isLookedUp) : [];
  if (holds === 'nothing' || holds === 'reference')
    return isText ? ['keep', ...finds, ...whole, last] : ['keep'];
  if (classification.take) return [...whole, last];
  if (holds === 'prose')
    return [...(format ? [{ find: [format], finder: 2 as const }] : []), ...finds, ...whole, last];
  const formats =
    holds === 'date'
      ? [
          ...dates.filter((one) => one !== 'erase' || removal === 'erase'),
          ...(isText ? [{ format: 'words' }] : []),
        ]
      : [
          ...(isForStaging && isText && columns.some(isUsername) && !columns.some(hasSpaces)
            ? [{ format: 'name' }]
            : []),
          ...(isText && classification.isGuess && areFileNames(columns)
            ? [takingWords('all', [...extensionsIn(columns), ...pathWordsIn(columns)])]
            : []),
          ...formatsFor(classification, columns),
        ];
  return [
    ...(holdTokens ? formats : []),
    ...((isSure || classification.isCode) && removal ? [] : finds),
    last,
  ];
}

/** A config may have its own format called `name`, of another type. */
export const canFindNames = (formatOf: FormatLookup): boolean => formatOf('name').spec.type === 'name';

export const withoutFindingNames = (choices: readonly ColumnChoice[]): ColumnChoice[] =>
  choices.flatMap((choice): ColumnChoice[] => {
    if (typeof choice !== 'object' || !('find' in choice) || choice.find === undefined) return [choice];
    const find = choice.find.filter((name) => name !== 'name');
    return find.length > 0 ? [{ ...choice, find }] : [];
  });

export function choicesFor(...given: Parameters<typeof preferredChoices>): ColumnChoice[] {
  const choices = preferredChoices(...given);
  const [, [column]] = given;
  // A key in JSON may hold an object in some row, which no constant can replace.
  return column.outer && constantOf(choices[choices.length - 1]) !== undefined
    ? [...choices, 'erase']
    : choices;
}
