import { createHash, pbkdf2Sync, scryptSync } from 'node:crypto';
import { expect, test } from 'vitest';
import { knownHashLike, STAGING_PASSWORD } from '../../src/runs/scan/password-hashes.js';

const hashFor = (start) => knownHashLike(start + 'x'.repeat(40)).hash;

test.each(['sha256', 'sha1'])(
  "the known hash in Django's PBKDF2 with %s is of the documented password",
  (digest) => {
    const [, rounds, salt, hash] = hashFor(`pbkdf2_${digest}$`).split('$');
    const expected = Buffer.from(hash, 'base64');
    expect(pbkdf2Sync('croupier-staging', salt, Number(rounds), expected.length, digest)).toEqual(expected);
  },
);

test("so is that in Werkzeug's scrypt", () => {
  const [, N, r, p, salt, hash] = hashFor('scrypt:').split(/[:$]/);
  const options = { N: Number(N), r: Number(r), p: Number(p), maxmem: 2 ** 26 };
  expect(scryptSync(STAGING_PASSWORD, salt, 64, options).toString('hex')).toBe(hash);
});

test.each(['sha256', 'sha512'])("and that in Passlib's PBKDF2 with %s", (digest) => {
  const [, , rounds, ...encoded] = hashFor(`$pbkdf2-${digest}$`).split('$');
  const [salt, hash] = encoded.map((text) => Buffer.from(text.replaceAll('.', '+'), 'base64'));
  expect(pbkdf2Sync(STAGING_PASSWORD, salt, Number(rounds), hash.length, digest)).toEqual(hash);
});

test("and that in LDAP's salted SHA-1", () => {
  const bytes = Buffer.from(hashFor('{SSHA}').slice(6), 'base64');
  expect(createHash('sha1').update(STAGING_PASSWORD).update(bytes.subarray(20)).digest()).toEqual(
    bytes.subarray(0, 20),
  );
});
