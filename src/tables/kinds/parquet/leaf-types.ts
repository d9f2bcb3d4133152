/** What the values of a leaf mean, as text. */
import {
  clockSeconds,
  clockText,
  parseTimestamp,
  scaled,
  type Timestamp,
  timestampText,
  unscaled,
} from '../../typed-values.js';
import * as types from '../../types.js';
import { CONVERTED, DECIMAL, ELEMENT, INTEGER, LOGICAL, PHYSICAL, TIMESTAMP } from './layout.js';
import type { Struct } from './thrift.js';

/** A value exactly as the file has it: text, or the integer that stands for a number, a time or a UUID. */
export type Stored = string | bigint;

export interface LeafType extends types.ColumnType {
  /** How DuckDB must hand its values over. Those of `other` are only shown, and never written. */
  readonly reading:
    | 'text'
    | 'bytes'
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
  /** Takes a text that `write` has let pass. Undefined if it is out of range all the same. */
  storedOf(text: string): Stored | undefined;
}

const DAY_SECONDS = 86_400;

const TEXT: LeafType = { ...types.textType(), reading: 'text', textOf: String, storedOf: String };
/** Older writers mark no column as text. Bytes are taken for it where they are to be converted. */
export const TEXT_IN_BYTES: LeafType = { ...TEXT, reading: 'bytes' };
const JSON_TEXT: LeafType = { ...TEXT, ...types.jsonType('json') };

const other = (name: string, typeClass?: types.TypeClass): LeafType => ({
  ...types.opaqueType(name, typeClass),
  reading: 'other',
  textOf: String,
  storedOf: () => undefined,
});

function integer(bits: number, isSigned: boolean): LeafType {
  const name = (isSigned ? '' : 'u') + ({ 8: 'tinyint', 16: 'smallint', 32: 'integer' }[bits] ?? 'bigint');
  return {
    ...types.integerType(name, Math.max(1, Math.min(bits, 64)), isSigned),
    reading: 'integer',
    textOf: String,
    storedOf: BigInt,
  };
}

function decimal(precision = 0, scale = 0): LeafType {
  // DuckDB reads a wider one as a float.
  if (!(scale >= 0 && scale <= precision && precision <= 38)) return other('decimal of over 38 digits');
  return {
    ...types.decimalType(`numeric(${precision},${scale})`, precision, scale),
    reading: 'decimal',
    textOf: (stored) => scaled(stored as bigint, scale),
    storedOf: (text) => unscaled(text, scale),
  };
}

/** For a time outside the years 1 to 9999. No format takes it, but `nulls` can. */
const endless = (stored: Stored) => ((stored as bigint) < 0n ? '-infinity' : 'infinity');

const DATE: LeafType = {
  ...types.dateType('date'),
  reading: 'date',
  textOf: (stored) => clockText(Number(stored) * DAY_SECONDS)?.slice(0, 10) ?? endless(stored),
  storedOf: (text) => BigInt((clockSeconds(`${text} 00:00:00`) as number) / DAY_SECONDS),
};

function timestamp(reading: 'millis' | 'micros' | 'nanos' | 'int96', isUtc: boolean): LeafType {
  const digits = { millis: 3, micros: 6, nanos: 9, int96: 9 }[reading];
  const perSecond = 10n ** BigInt(digits);
  const zone = isUtc ? '+00' : '';
  return {
    ...(isUtc ? types.instantType('timestamptz', digits) : types.timestampType('timestamp', digits)),
    reading,
    textOf(stored) {
      const part = (((stored as bigint) % perSecond) + perSecond) % perSecond;
      const seconds = Number(((stored as bigint) - part) / perSecond);
      const fraction = String(part).padStart(digits, '0').replace(/0+$/, '');
      return timestampText({ seconds, fraction, zone }) ?? endless(stored);
    },
    storedOf(text) {
      const time = parseTimestamp(text) as Timestamp;
      const count = BigInt(time.seconds) * perSecond + BigInt(time.fraction.padEnd(digits, '0'));
      return reading === 'int96' || BigInt.asIntN(64, count) === count ? count : undefined;
    },
  };
}

const UUID: LeafType = {
  ...types.uuidType('uuid'),
  reading: 'uuid',
  textOf: (stored) =>
    stored
      .toString(16)
      .padStart(32, '0')
      .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
  storedOf: (text) => BigInt(`0x${text.replaceAll('-', '')}`),
};

function logicalType(logical: Struct): LeafType {
  const { fields } = logical;
  if (fields[LOGICAL.string] || fields[LOGICAL.enum]) return TEXT;
  if (fields[LOGICAL.json]) return JSON_TEXT;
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
  if (converted === CONVERTED.string || converted === CONVERTED.enum) return TEXT;
  if (converted === CONVERTED.json) return JSON_TEXT;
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
  if (physical === PHYSICAL.boolean) return other('boolean', 'boolean');
  if (physical === PHYSICAL.float) return other('real');
  if (physical === PHYSICAL.double) return other('double precision');
  // Bytes of a fixed length have no empty value.
  return other('bytea', physical === PHYSICAL.bytes ? 'binary' : 'other');
}
