/** What the declared types of dumps and Parquet files can hold. A column with no type holds any text. */
import { columnTypeOf, isTextType } from '../../tables/kinds/pgdump/column-types.js';
import type { ScannedColumn } from './column.js';

const BITS: Readonly<Record<string, number>> = { tinyint: 8, smallint: 16, integer: 32, bigint: 64 };

export function rangeOfType(type = ''): { min: bigint; max: bigint } | undefined {
  const bits = BigInt(BITS[type.replace(/^u/, '')] ?? 0);
  if (bits === 0n) return undefined;
  return type[0] === 'u'
    ? { min: 0n, max: 2n ** bits - 1n }
    : { min: -(2n ** (bits - 1n)), max: 2n ** (bits - 1n) - 1n };
}

export const isText = ({ facts: { type } }: ScannedColumn) => type === undefined || isTextType(type);
export const isJson = ({ facts }: ScannedColumn) => /^jsonb?$/.test(facts.type ?? '');

export const holdsTokens = ({ facts: { type } }: ScannedColumn) =>
  type === undefined || rangeOfType(type) !== undefined || columnTypeOf(type) !== undefined;

/** For the types that limit a token's size: whether a text is within that limit. */
export function fitTestOf({ facts: { type = '' } }: ScannedColumn): ((text: string) => boolean) | undefined {
  const range = rangeOfType(type);
  if (range) return (text) => /^-?\d+$/.test(text) && BigInt(text) >= range.min && BigInt(text) <= range.max;
  const sized = /^(?:varchar|char|numeric)\(/.test(type) ? columnTypeOf(type) : undefined;
  return sized && ((text) => sized.write(text, text) !== undefined);
}
