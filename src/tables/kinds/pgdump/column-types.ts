/** The PostgreSQL types that can hold a token. */
import { isIP } from 'node:net';
import {
  clockSeconds,
  hasDigits,
  isJson,
  isUuid,
  parseTimestamp,
  type Timestamp,
  timestampText,
  unscaled,
} from '../../typed-values.js';

export interface ColumnType {
  /** The value that a cell stands for, where the dump could have spelt it in other ways. */
  read?(stored: string): string;
  /** The cell for a result that takes the place of `stored`. Undefined if the server would refuse or alter it. */
  write(result: string, stored: string): string | undefined;
}

const where = (fits: (result: string) => boolean): ColumnType => ({
  write: (result) => (fits(result) ? result : undefined),
});

const lengthOf = (text: string) => [...text].length;

const integer = (bits: number) =>
  where((result) => {
    const number = unscaled(result, 0);
    return number !== undefined && BigInt.asIntN(bits, number) === number;
  });

function numeric(precision?: number, scale = 0): ColumnType {
  if (precision === undefined) {
    return where((result) => unscaled(result, result.split('.')[1]?.length ?? 0) !== undefined);
  }
  return where((result) => hasDigits(unscaled(result, scale), precision));
}

/** The server pads these with spaces, and takes no notice of them. */
const char = (length = 1): ColumnType => ({
  read: (stored) => stored.replace(/(?<! ) +$/, ''),
  write(result, stored) {
    const room = length - lengthOf(result);
    if (room < 0 || result.endsWith(' ')) return undefined;
    return lengthOf(stored) === length ? result + ' '.repeat(room) : result;
  },
});

function offsetOf(zone: string): number {
  const [hours, minutes = 0, seconds = 0] = zone.slice(1).split(':').map(Number);
  return (zone[0] === '-' ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}

const inZone = (time: Timestamp, zone: string) =>
  timestampText({ ...time, seconds: time.seconds - offsetOf(time.zone) + offsetOf(zone), zone });

/** A dump spells an instant in the zone of its session. In UTC it has one token, whoever dumps it. */
const instant = (precision = 6): ColumnType => ({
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

const timestamp = (precision = 6) =>
  where((result) => {
    const time = parseTimestamp(result);
    return time?.zone === '' && time.fraction.length <= precision;
  });

function isInet(text: string): boolean {
  const [, address = '', prefix] = /^([\da-f.:]+)(?:\/(0|[1-9]\d*))?$/.exec(text) ?? [];
  const family = isIP(address);
  // The server leaves out a prefix that covers the whole address.
  return family !== 0 && Number(prefix ?? 0) < (family === 4 ? 32 : 128);
}

export const ANY_TEXT = where(() => true);

const TYPES = new Map<string, (...sizes: number[]) => ColumnType>([
  ['text', () => ANY_TEXT],
  ['citext', () => ANY_TEXT],
  ['varchar', (length = Infinity) => where((text) => text.length <= length || lengthOf(text) <= length)],
  ['char', char],
  ['json', () => where(isJson)],
  ['jsonb', () => where(isJson)],
  ['smallint', () => integer(16)],
  ['integer', () => integer(32)],
  ['bigint', () => integer(64)],
  ['numeric', numeric],
  ['uuid', () => where(isUuid)],
  ['inet', () => where(isInet)],
  ['macaddr', () => where((text) => /^[0-9a-f]{2}(?::[0-9a-f]{2}){5}$/.test(text))],
  ['date', () => where((text) => clockSeconds(`${text} 00:00:00`) !== undefined)],
  ['timestamp', timestamp],
  ['timestamptz', instant],
]);

/** Undefined for a type that holds no token. */
export function columnTypeOf(type: string): ColumnType | undefined {
  const [, name = '', sizes] = /^(\w+)(?:\((\d+(?:,\d+)?)\))?$/.exec(type) ?? [];
  return TYPES.get(name)?.(...(sizes?.split(',').map(Number) ?? []));
}

/** Whether the empty string can stand in for NULL. */
export const isTextType = (type: string) => /^(?:text|citext|varchar|char)(?:\(|$)/.test(type);
