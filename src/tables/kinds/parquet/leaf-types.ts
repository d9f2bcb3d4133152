/** What the values of a leaf mean, as text. */
import {
  clockSeconds,
  clockText,
  hasDigits,
  isJson,
  isUuid,
  parseTimestamp,
  scaled,
  timestampText,
  unscaled,
} from '../../typed-values.js';
import { CONVERTED, DECIMAL, ELEMENT, INTEGER, LOGICAL, PHYSICAL, TIMESTAMP } from './layout.js';
import type { Struct } from './thrift.js';

/** A value exactly as the file has it: text, or the integer that stands for a number, a time or a UUID. */
export type Stored = string | bigint;

export interface LeafType {
  /** In SQL's words. */
  readonly name: string;
  /** How DuckDB must hand its values over. Those of `other` are only shown, and never written. */
  readonly reading:
    | 'text'
    | 'integer'
    | 'decimal'
    | 'date'
    | 'uuid'
    | 'millis'
    | 'micros'
    | 'nanos'
    | 'int96'
    | 'other';
  textOf(stored: Stored): string;
  /** Undefined if the column cannot hold the text, or would give it back in another spelling. */
  parse(text: string): Stored | undefined;
}

const DAY_SECONDS = 86_400;

const text = (name: string, fits = (_: string) => true): LeafType => ({
  name,
  reading: 'text',
  textOf: String,
  parse: (result) => (result.isWellFormed() && fits(result) ? result : undefined),
});

const other = (name: string): LeafType => ({
  name,
  reading: 'other',
  textOf: String,
  parse: () => undefined,
});

const integer = (bits: number, isSigned: boolean): LeafType => ({
  name: (isSigned ? '' : 'u') + ({ 8: 'tinyint', 16: 'smallint', 32: 'integer' }[bits] ?? 'bigint'),
  reading: 'integer',
  textOf: String,
  parse(result) {
    const number = unscaled(result, 0);
    const wrapped = (isSigned ? BigInt.asIntN : BigInt.asUintN)(bits, number ?? 0n);
    return wrapped === number ? number : undefined;
  },
});

function decimal(precision = 0, scale = 0): LeafType {
  // DuckDB reads a wider one as a float.
  if (!(scale >= 0 && scale <= precision && precision <= 38)) return other('decimal of over 38 digits');
  return {
    name: `numeric(${precision},${scale})`,
    reading: 'decimal',
    textOf: (stored) => scaled(stored as bigint, scale),
    parse(result) {
      const digits = unscaled(result, scale);
      return hasDigits(digits, precision) ? digits : undefined;
    },
  };
}

/** For a time outside the years 1 to 9999. No format takes it, but `nulls` can. */
const endless = (stored: Stored) => ((stored as bigint) < 0n ? '-infinity' : 'infinity');

const DATE: LeafType = {
  name: 'date',
  reading: 'date',
  textOf: (stored) => clockText(Number(stored) * DAY_SECONDS)?.slice(0, 10) ?? endless(stored),
  parse(result) {
    const seconds = clockSeconds(`${result} 00:00:00`);
    return seconds === undefined ? undefined : BigInt(seconds / DAY_SECONDS);
  },
};

function timestamp(reading: 'millis' | 'micros' | 'nanos' | 'int96', isUtc: boolean): LeafType {
  const digits = { millis: 3, micros: 6, nanos: 9, int96: 9 }[reading];
  const perSecond = 10n ** BigInt(digits);
  const zone = isUtc ? '+00' : '';
  return {
    name: isUtc ? 'timestamptz' : 'timestamp',
    reading,
    textOf(stored) {
      const part = (((stored as bigint) % perSecond) + perSecond) % perSecond;
      const seconds = Number(((stored as bigint) - part) / perSecond);
      const fraction = String(part).padStart(digits, '0').replace(/0+$/, '');
      return timestampText({ seconds, fraction, zone }) ?? endless(stored);
    },
    parse(result) {
      const time = parseTimestamp(result);
      if (time?.zone !== zone || time.fraction.length > digits) return undefined;
      const count = BigInt(time.seconds) * perSecond + BigInt(time.fraction.padEnd(digits, '0'));
      return reading === 'int96' || BigInt.asIntN(64, count) === count ? count : undefined;
    },
  };
}

const UUID: LeafType = {
  name: 'uuid',
  reading: 'uuid',
  textOf: (stored) =>
    stored
      .toString(16)
      .padStart(32, '0')
      .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
  parse: (result) => (isUuid(result) ? BigInt(`0x${result.replaceAll('-', '')}`) : undefined),
};

function logicalType(logical: Struct): LeafType {
  const { fields } = logical;
  if (fields[LOGICAL.string] || fields[LOGICAL.enum]) return text('text');
  if (fields[LOGICAL.json]) return text('json', isJson);
  if (fields[LOGICAL.date]) return DATE;
  if (fields[LOGICAL.uuid]) return UUID;
  const number = logical.struct(LOGICAL.decimal);
  if (number) return decimal(number.number(DECIMAL.precision), number.number(DECIMAL.scale));
  const whole = logical.struct(LOGICAL.integer);
  if (whole) return integer(whole.number(INTEGER.bits) ?? 0, whole.isTrue(INTEGER.isSigned));
  const time = logical.struct(LOGICAL.timestamp);
  const unit = (['millis', 'micros', 'nanos'] as const).find(
    (_, at) => time?.struct(TIMESTAMP.unit)?.fields[at + 1],
  );
  if (time && unit) return timestamp(unit, time.isTrue(TIMESTAMP.isUtc));
  return other(fields[LOGICAL.time] ? 'time' : 'other');
}

function convertedType(converted: number, element: Struct): LeafType {
  if (converted === CONVERTED.string || converted === CONVERTED.enum) return text('text');
  if (converted === CONVERTED.json) return text('json', isJson);
  if (converted === CONVERTED.date) return DATE;
  if (converted === CONVERTED.decimal)
    return decimal(element.number(ELEMENT.precision), element.number(ELEMENT.scale));
  if (converted === CONVERTED.millis) return timestamp('millis', true);
  if (converted === CONVERTED.micros) return timestamp('micros', true);
  if (converted < CONVERTED.uint8 || converted >= CONVERTED.int8 + 4) return other('other');
  return integer(8 << ((converted - CONVERTED.uint8) % 4), converted >= CONVERTED.int8);
}

export function leafTypeOf(element: Struct): LeafType {
  const logical = element.struct(ELEMENT.logical);
  if (logical) return logicalType(logical);
  const converted = element.number(ELEMENT.converted);
  if (converted !== undefined) return convertedType(converted, element);
  const physical = element.number(ELEMENT.type);
  if (physical === PHYSICAL.int32) return integer(32, true);
  if (physical === PHYSICAL.int64) return integer(64, true);
  if (physical === PHYSICAL.int96) return timestamp('int96', false);
  if (physical === PHYSICAL.boolean) return other('boolean');
  if (physical === PHYSICAL.float) return other('real');
  return other(physical === PHYSICAL.double ? 'double precision' : 'bytea');
}
