/**
 * MySQL's types. A dump turns strict mode off, so the server would cut or replace what does not fit, with no error.
 * These checks are all that stands in the way.
 */
import { isIP } from 'node:net';
import { bytesType } from '../../bytes.js';
import { isJson } from '../../json/syntax.js';
import * as types from '../../types.js';
import { repertoireOf } from './charsets.js';
import type { DeclaredColumn } from './schema.js';

type ColumnType = types.ColumnType;

const INTEGER_BITS = new Map([
  ['tinyint', 8],
  ['smallint', 16],
  ['mediumint', 24],
  ['int', 32],
  ['bigint', 64],
]);
const LARGE_BYTES = new Map([
  ['tiny', 2 ** 8 - 1],
  ['', 2 ** 16 - 1],
  ['medium', 2 ** 24 - 1],
  ['long', 2 ** 32 - 1],
]);
const GEOMETRY = /^(?:geometry|(?:multi)?(?:point|linestring|polygon)|geom(?:etry)?collection)$/;
const FLAGS = new Map([
  ['true', '1'],
  ['false', '0'],
]);

const largeBytesOf = (base: string, noun: string) =>
  base.endsWith(noun) ? LARGE_BYTES.get(base.slice(0, -noun.length)) : undefined;

/** The type, for only those results that pass a further test. */
const narrowed = (type: ColumnType, fits: (result: string) => boolean): ColumnType => ({
  ...type,
  isSized: true,
  write: (result, stored) => (fits(result) ? type.write?.(result, stored) : undefined),
});

const zerofilled = (type: ColumnType, width: number): ColumnType => ({
  ...type,
  read: (stored) => stored.replace(/^0+(?=\d)/, ''),
  write: (result, stored) => type.write?.(result, stored)?.padStart(width, '0'),
});

/** The server prints every digit of a fraction. Without its last zeros, a time has the token that it has elsewhere. */
function timeType(name: string, precision = 0): ColumnType {
  const type = types.timestampType(name, precision);
  if (precision === 0) return type;
  return {
    ...type,
    read: (stored) => stored.replace(/\.0*$|(?<=\.\d*[1-9])0+$/, ''),
    write(result, stored) {
      const time = type.write?.(result, stored);
      return time && (time.includes('.') ? time : `${time}.`).padEnd(20 + precision, '0');
    },
  };
}

function numberType(name: string, { base, parameters, isUnsigned, isZerofill }: DeclaredColumn): ColumnType {
  const [size = 10, scale = 0] = parameters.map(Number);
  if (base === 'decimal') {
    const decimal = types.decimalType(name, size, scale);
    const type = isUnsigned ? narrowed(decimal, (result) => result[0] !== '-') : decimal;
    return isZerofill ? zerofilled(type, size + Math.sign(scale)) : type;
  }
  const type = types.integerType(name, INTEGER_BITS.get(base) as number, !isUnsigned);
  if (isZerofill) return zerofilled(type, size);
  if (name !== 'tinyint(1)') return type;
  return {
    ...type,
    class: 'boolean',
    write: (result, stored) => type.write?.(FLAGS.get(result) ?? result, stored),
  };
}

function textType(name: string, { base, parameters, charset, isCheckedJson }: DeclaredColumn): ColumnType {
  const maxBytes = largeBytesOf(base, 'text');
  const holds = repertoireOf(charset);
  const shown = holds ? `${name} in ${charset}` : name;
  let type = types.textType(shown, maxBytes ?? Number(parameters[0] ?? 1));
  if (isCheckedJson) type = { ...narrowed(type, isJson), class: 'json', empty: '{}' };
  // The server drops them.
  if (base === 'char') type = narrowed(type, (result) => !result.endsWith(' '));
  if (maxBytes !== undefined && charset !== 'latin1') {
    const bytesOf = (text: string) =>
      charset === 'utf32'
        ? 4 * [...text].length
        : Buffer.byteLength(text, /^(?:ucs2|utf16)/.test(charset) ? 'utf16le' : 'utf8');
    type = narrowed(type, (result) => result.length * 4 <= maxBytes || bytesOf(result) <= maxBytes);
  }
  return holds ? narrowed(type, holds) : type;
}

export function columnTypeOf(column: DeclaredColumn): ColumnType {
  const { base, parameters, isUnsigned } = column;
  // Members are values, which messages do not quote.
  if (base === 'enum') return types.opaqueType(base, 'enumeration');
  if (base === 'set') return { ...types.opaqueType(base, 'enumeration'), empty: '' };
  const name = `${base}${parameters.length > 0 ? `(${parameters})` : ''}${isUnsigned ? ' unsigned' : ''}`;
  const [size] = parameters.map(Number);
  if (base === 'decimal' || INTEGER_BITS.has(base)) return numberType(name, column);
  if (base === 'json') return types.jsonType(name);
  if (base === 'char' || base === 'varchar' || largeBytesOf(base, 'text')) return textType(name, column);
  if (base === 'date') return types.dateType(name);
  if (base === 'datetime') return timeType(name, size);
  if (base === 'timestamp')
    return narrowed(
      timeType(name, size),
      (time) => time >= '1970-01-01 00:00:01' && time < '2038-01-19 03:14:08',
    );
  // MariaDB refuses a UUID that could be taken for one with its bytes swapped.
  if (base === 'uuid')
    return narrowed(types.uuidType(name), (uuid) => !/^.{14}[89a-f].{4}(?!00)(?:[0-7]|80)/.test(uuid));
  if (base === 'inet4' || base === 'inet6')
    return narrowed(types.ipType(name), (ip) => `inet${isIP(ip)}` === base);
  // A spatial index needs NOT NULL, and there is no empty point.
  if (base === 'point' || base === 'geometry') return { ...types.opaqueType(name), empty: 'POINT(0 0)' };
  if (name === 'bit(1)') return types.opaqueType(name, 'boolean');
  if (!/binary$|blob$/.test(base)) return types.opaqueType(name);
  return bytesType(name, largeBytesOf(base, 'blob') ?? size, base === 'binary');
}

/** The cells of these are bytes, or hexadecimal under --hex-blob. */
export const holdsBytes = ({ base }: DeclaredColumn) =>
  /binary$|blob$|^bit$|^vector$/.test(base) || GEOMETRY.test(base);

/** For bytes, and a type that holds no token: what `set` writes, as text or as SQL. Undefined if the server would not keep it. */
export function constantOf(
  column: DeclaredColumn,
  constant: string,
): { text: string } | { sql: string } | undefined {
  const { base, parameters, isUnsigned, srid } = column;
  const text = (fits: boolean) => (fits ? { text: constant } : undefined);
  const sql = (fits: boolean, spelt = constant) => (fits ? { sql: spelt } : undefined);
  if (base === 'enum') return text(parameters.includes(constant));
  if (base === 'set')
    return text(constant === '' || constant.split(',').every((one) => parameters.includes(one)));
  if (base === 'year')
    return sql(constant === '0' || (/^\d{4}$/.test(constant) && constant >= '1901' && constant <= '2155'));
  if (base === 'time')
    return text(/^-?(?:[0-7]?\d?\d|8[0-2]\d|83[0-8])(?::[0-5]\d){2}(?:\.\d+)?$/.test(constant));
  if (base === 'float' || base === 'double') {
    const [digits, scale] = parameters.map(Number);
    const limit = scale === undefined ? (base === 'float' ? 3.4e38 : Infinity) : 10 ** (digits - scale);
    return sql(
      /^-?\d+(?:\.\d+)?(?:e[-+]?\d+)?$/.test(constant) &&
        Math.abs(Number(constant)) < limit &&
        !(isUnsigned && constant[0] === '-'),
    );
  }
  if (base === 'bit') {
    const number = FLAGS.get(constant) ?? constant;
    return sql(/^\d+$/.test(number) && BigInt(number) < 2n ** BigInt(parameters[0] ?? 1), number);
  }
  if (GEOMETRY.test(base)) {
    const shape = /^([a-z]+) ?\([\w (),.+-]*\)$/i.exec(constant)?.[1].toLowerCase() ?? '';
    const isAlike = base === 'geometry' || base.replace('geomc', 'geometryc') === shape;
    return sql(
      GEOMETRY.test(shape) && isAlike && constant.length < 1000,
      `ST_GeomFromText('${constant}',${srid})`,
    );
  }
  if (!/binary$|blob$/.test(base)) return undefined;
  const bytes = /^0x(?:[\da-f]{2})+$/i.test(constant)
    ? Buffer.from(constant.slice(2), 'hex')
    : Buffer.from(constant);
  const fits = bytes.length <= (largeBytesOf(base, 'blob') ?? Number(parameters[0]));
  return sql(fits, bytes.length > 0 ? `0x${bytes.toString('hex')}` : "''");
}
