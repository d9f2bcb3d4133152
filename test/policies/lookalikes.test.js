import { expect, test } from 'vitest';
import { SSN } from '../support/samples.js';
import { under } from './support.js';

const { value } = SSN;
const { protect, read } = under({
  fields: { ssn: 'ssn', tax_id: 'ssn', 'spouse.ssn': 'ssn', 'kids[].ssn': 'ssn', 'others[]': 'ssn' },
  erase: ['address'],
  keep: ['address.city', 'Tax ID', 'KIDS'],
  unlisted: 'keep',
});

test.each([
  [{ SSN: value }, 'ssn'],
  [{ ssn: value, ' Ssn': value }, 'ssn'],
  [{ ｓｓｎ: value }, 'ssn'],
  [{ taxId: value }, 'tax_id'],
  [{ SSN: { number: value } }, 'ssn'],
  [{ 'SSN.number': value }, 'ssn'],
  [{ spouse: { SSN: value } }, 'spouse.ssn'],
  [{ Spouse: { ssn: value } }, 'spouse.ssn'],
  [{ 'Spouse.ssn': value }, 'spouse.ssn'],
  [{ Spouse: JSON.stringify({ ssn: value }) }, 'spouse.ssn'],
  [{ kids: [{ Ssn: value }] }, 'kids[].ssn'],
  [{ Kids: [[{ ssn: value }]] }, 'kids[].ssn'],
  [{ KIDS: [{ ssn: value }] }, 'kids[].ssn'],
  [{ Others: [value] }, 'others[]'],
  [{ Address: { street: value } }, 'address'],
  [{ 'Address.street': value }, 'address'],
])('%j is not kept in clear, and is read as it was stored', (record, path) => {
  const result = protect(record);
  expect(result).toEqual({
    error: { code: 'invalid_request', path, detail: expect.stringMatching(/another spelling/) },
  });
  expect(JSON.stringify(result)).not.toContain(value);
  expect(read(record)).not.toHaveProperty('error');
});

test.each([
  { 'Tax ID': 'kept by name' },
  { _ssn: 'a', ssn2: 'b', other: { ssn: 'c' } },
  { Spouse: { age: 40 } },
  { Spouse: null },
  { address: { city: { name: 'Salem' } } },
  { 'address.city.name': 'Salem' },
])('%j is kept', (record) => expect(protect(record)).toEqual(record));

test('a key below a kept path is looked at too, and an erased one needs no look', () => {
  const policy = under({ fields: { 'a.ssn': 'ssn' }, keep: ['a'], unlisted: 'erase' });
  expect(policy.protect({ a: { SSN: value } }).error.path).toBe('a.ssn');
  expect(policy.protect({ A: { ssn: value } })).toEqual({ A: null });
});
