import { expect, test } from 'vitest';
import { ValueIndex, WHOLE, WORD } from '../../src/runs/scan/value-index.js';
import { times } from './tables.js';

test('the index keeps every value and its flags when it outgrows its first table', () => {
  const index = new ValueIndex();
  const keys = times(20_000, (number) => `${number}${'k'.repeat(number % 50)}x`);
  for (const key of keys) for (const flag of [WHOLE, WORD]) index.add(key, flag);
  expect(keys.filter((key) => index.flagsOf(key) !== (WHOLE | WORD))).toEqual([]);
  expect(index.flagsOf('another')).toBe(0);
});
