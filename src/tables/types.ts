/** The types of columns, whatever a database or a kind of file calls them. A kind maps its own names to these. */

import { isIP } from 'node:net';
import { hstorePairs } from './json/hstore.js';
import { isJson } from './json/syntax.js';
import { clockSeconds, parseTimestamp, type Timestamp, timestampText, unscaled } from './typed-values.js';

export type TypeClass =
  | 'text'
  | 'json'
  | 'integer'
  | 'decimal'
  | 'date'
  | 'timestamp'
  | 'uuid'
  | 'ip'
  | 'mac'
  | 'boolean'
  | 'binary'
  | 'enumeration'
  | 'search index'
  | 'row index'
  | 'other';

export interface ColumnType {
  /** For messages, in the file's own words or in SQL's. */
  readonly name: string;
  readonly class: TypeClass;
  readonly range?: { readonly min: bigint; readonly max: bigint };
  /** It limits a value's length or digits, so a token of the right shape may still not fit. */
  readonly isSized?: boolean;
  /** What can stand for nothing where the column cannot be null. */
  readonly empty?: string;
  /** Of the class `json`, but spelt as PostgreSQL's keys and values. */
  readonly isHstore?: boolean;
  /** For a type that holds no token: how to get one that does. */
  readonly advice?: string;
  /** The value that a cell stands for, where the file could have spelt it in other ways. */
  read?(stored: string): string;
  /**
   * The cell for a result that takes the place of `stored`. Undefined if the column would refuse or alter it.
   * A type that holds no token lacks this.
   */
  write?(result: string, stored: string): string | undefined;
}

const where = (fits: (result: string) => boolean) => (result: string) => (fits(result) ? result : undefined);

const lengthOf = (text: string) => [...text].length;

export const textType = (name = 'text', length = Infinity): ColumnType => ({
  name,
  class: 'text',
  isSized: length < Infinity,
  empty: '',
  write: where((text) => text.length <= length || lengthOf(text) <= length),
});

/** The server pads these with spaces, and takes no notice of them. */
export const paddedTextType = (name: string, length = 1): ColumnType => ({
  ...textType(name, length),
  read: (stored) => stored.replace(/(?<! ) +$/, ''),
  write(result, stored) {
    const room = length - lengthOf(result);
    if (room < 0 || result.endsWith(' ')) return undefined;
    return lengthOf(stored) === length ? result + ' '.repeat(room) : result;
  },
});

export const jsonType = (name: string): ColumnType => ({
  name,
  class: 'json',
  empty: '{}',
  write: where(isJson),
});

export const hstoreType = (name: string): ColumnType => ({
  name,
  class: 'json',
  isHstore: true,
  empty: '',
  write: where((text) => hstorePairs(text) !== undefined),
});

export function integerType(name: string, bits: number, isSigned = true): ColumnType {
  const count = 2n ** BigInt(bits);
  const min = isSigned ? -count / 2n : 0n;
  const max = min + count - 1n;
  const write = where((result) => {
    const number = unscaled(result, 0);
    return number !== undefined && number >= min && number <= max;
  });
  return { name, class: 'integer', range: { min, max }, isSized: true, write };
}

export const decimalType = (name: string, precision?: number, scale = 0): ColumnType => ({
  name,
  class: 'decimal',
  isSized: precision !== undefined,
  write: where((result) => {
    const digits = unscaled(result, precision === undefined ? (result.split('.')[1]?.length ?? 0) : scale);
    return digits !== undefined && String(digits < 0n ? -digits : digits).length <= (precision ?? Infinity);
  }),
});

export const dateType = (name: string): ColumnType => ({
  name,
  class: 'date',
  write: where((text) => clockSeconds(`${text} 00:00:00`) !== undefined),
});

/** With no zone. `precision` counts the digits after the seconds. */
export const timestampType = (name: string, precision = 6): ColumnType => ({
  name,
  class: 'timestamp',
  write: where((result) => {
    const time = parseTimestamp(result);
    return time?.zone === '' && time.fraction.length <= precision;
  }),
});

function offsetOf(zone: string): number {
  const [hours, minutes = 0, seconds = 0] = zone.slice(1).split(':').map(Number);
  return (zone[0] === '-' ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}

const inZone = (time: Timestamp, zone: string) =>
  timestampText({ ...time, seconds: time.seconds - offsetOf(time.zone) + offsetOf(zone), zone });

/** A dump spells an instant in the zone of its session. In UTC it has one token, whoever dumps it. */
export const instantType = (name: string, precision = 6): ColumnType => ({
  name,
  class: 'timestamp',
  read(stored) {
    const time = parseTimestamp(stored);
    return (time?.zone && inZone(time, '+00')) || stored;
  },
  write(result, stored) {
    const time = parseTimestamp(result);
    if (time?.zone !== '+00' || time.fraction.length > precision) return undefined;
    return inZone(time, parseTimestamp(stored)?.zone || '+00');
  },
});

const isUuid = (text: string) => /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/.test(text);
export const uuidType = (name: string): ColumnType => ({ name, class: 'uuid', write: where(isUuid) });

export const ipType = (name: string): ColumnType => ({
  name,
  class: 'ip',
  write: where((text) => {
    const [, address = '', prefix] = /^([\da-f.:]+)(?:\/(0|[1-9]\d*))?$/.exec(text) ?? [];
    const family = isIP(address);
    // The server leaves out a prefix that covers the whole address.
    return family !== 0 && Number(prefix ?? 0) < (family === 4 ? 32 : 128);
  }),
});

export const macType = (name: string): ColumnType => ({
  name,
  class: 'mac',
  write: where((text) => /^[0-9a-f]{2}(?::[0-9a-f]{2}){5}$/.test(text)),
});

/** One that holds no token. */
export const opaqueType = (name: string, typeClass: TypeClass = 'other'): ColumnType => ({
  name,
  class: typeClass,
  empty: typeClass === 'binary' || typeClass === 'search index' ? '' : undefined,
});

/** A constant of another type, bytes too, is in the database's own spelling, and its kind sees to it. */
export const checksConstants = (type: ColumnType | undefined) =>
  type?.write !== undefined && type.class !== 'binary';

export const unfitCause = ({ name }: ColumnType) =>
  `The result does not fit the column's type, ${name}, or would not be read back from it as it is. ` +
  'Choose a format whose tokens are of that type.';
