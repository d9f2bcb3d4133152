import { expect, test } from 'vitest';
import { Authenticator } from '../../src/access/authenticator.js';
import { parseConfig } from '../../src/config/file.js';
import { Catalog } from '../../src/tokenizer/catalog.js';
import { withApiKeys } from '../support/samples.js';

function warningsFor(first, second) {
  const clients = withApiKeys({
    one: { detokenize: ['ssn'], tweaks: ['own', first] },
    two: { detokenize: ['ssn'], tweaks: [second] },
  });
  const config = parseConfig(JSON.stringify({ clients }), 'config');
  return new Authenticator(config, new Catalog(), {}).warnings;
}

test.each([
  ['acme*', 'acme2'],
  ['acme*', 'acme2/*'],
  ['acme*', 'acme corp'],
  ['acme-*', 'acme-corp*'],
  ['eu/acme*', 'eu/acme2'],
  ['acme*', '{tenant}/*'],
  ['eu/acme*', 'eu/{tenant}'],
  ['eu/acme*', '{region}/{tenant}'],
  ['{tenant}/acme*', '{tenant}/acme2'],
])('%s covers %s, which is warned of without either', (first, second) => {
  const warnings = warningsFor(first, second);
  expect(warnings).toEqual([
    expect.stringMatching(/clients.one.tweaks.1 also covers .*clients.two.tweaks.0/),
  ]);
  expect(warnings[0]).not.toContain('acme');
});

test.each([
  ['acme/*', 'acme2'],
  ['acme/*', 'acme/eu'],
  ['acme*', 'acme*'],
  ['acme*', 'acme'],
  ['acme*', 'acme/eu'],
  ['acme*', 'globex'],
  ['acme*', 'eu/{tenant}'],
  ['*', 'acme'],
])('%s beside %s is apart, or shared on purpose', (first, second) =>
  expect(warningsFor(first, second)).toEqual([]),
);
