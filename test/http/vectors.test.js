import { existsSync, readFileSync } from 'node:fs';
import { Agent } from 'node:http';
import { beforeAll, describe, expect, test } from 'vitest';
import { expectProblem, startApp } from '../support/app.js';
import { send } from '../support/wire.js';

const hasAccelerator = existsSync(new URL('../../build/rounds.node', import.meta.url));

describe.each(['portable', 'native'])('the %s engine', (engine) => {
  const suite = describe.skipIf(engine === 'native' && !hasAccelerator);

  suite.each(['core-formats.json', 'more-formats.json'])('%s', (file) => {
    const { formats, cases } = JSON.parse(readFileSync(new URL(`../vectors/${file}`, import.meta.url)));
    const valid = cases.filter(({ token }) => token !== undefined);
    const valueBack = ({ format, spec, value }) =>
      ['text', 'email'].includes(format ?? spec.type) ? value.normalize('NFC') : value;
    let app;
    const agent = new Agent({ keepAlive: true });
    const post = (path, body) => send(app.url + path, body, { agent });
    beforeAll(async () => {
      app = await startApp({ env: { CROUPIER_ENGINE: engine }, config: { formats } });
    });

    test('each case alone, there and back', async () => {
      for (const known of cases) {
        const { token, error, value, ...selector } = known;
        const there = await post('/tokenize', { ...selector, value });
        if (error) {
          expectProblem(there, 422, error);
          continue;
        }
        expect(there.body).toEqual({ token, keyVersion: 1 });
        const back = await post('/detokenize', { ...selector, token });
        expect(back.body).toEqual({ value: valueBack(known), keyVersion: 1 });
      }
    });

    test('all cases at once, as requests that share passes', async () => {
      const answers = await Promise.all(cases.map(({ token, error, ...body }) => post('/tokenize', body)));
      expect(answers.map(({ body }) => body.token ?? body.code)).toEqual(
        cases.map(({ token, error }) => token ?? error),
      );
    });

    test('all cases in one batch, there and back', async () => {
      const there = await post('/tokenize/batch', {
        items: cases.map(({ token, error, ...item }) => item),
      });
      expect(there.body.results.map(({ token, error }) => token ?? error.code)).toEqual(
        cases.map(({ token, error }) => token ?? error),
      );
      expect(there.body.failed).toBe(cases.length - valid.length);
      const back = await post('/detokenize/batch', { items: valid.map(({ value, ...item }) => item) });
      expect(back.body.results.map(({ value }) => value)).toEqual(valid.map(valueBack));
    });
  });
});
