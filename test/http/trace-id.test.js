import { expect, test } from 'vitest';
import { traceIdOf } from '../../src/observe/trace-id.js';
import { startApp } from '../support/app.js';
import { eventually } from '../support/cli.js';
import { DETOKENIZE_SSN, withApiKeys } from '../support/samples.js';

const [TRACE, PARENT] = ['4bf92f3577b34da6a3ce929d0e0e4736', '00f067aa0ba902b7'];
const VALID = `00-${TRACE}-${PARENT}-01`;

test.each([VALID, `00-${TRACE}-${PARENT}-00`, `cc-${TRACE}-${PARENT}-01`, `cc-${TRACE}-${PARENT}-01-more`])(
  '%s has a trace id',
  (header) => expect(traceIdOf(header)).toBe(TRACE),
);

test.each([
  undefined,
  '',
  VALID.toUpperCase(),
  `${VALID}-more`,
  `${VALID}0`,
  `${VALID}, ${VALID}`,
  `ff-${TRACE}-${PARENT}-01`,
  `cc-${TRACE}-${PARENT}-01.more`,
  `00-${'0'.repeat(32)}-${PARENT}-01`,
  `00-${TRACE}-${'0'.repeat(16)}-01`,
  `00-${TRACE.slice(1)}-${PARENT}-01`,
  `00-${TRACE}-${PARENT}`,
])('%s has none', (header) => expect(traceIdOf(header)).toBeUndefined());

test('the trace id is in the log line and the record of a request, served or refused', async () => {
  const app = await startApp({ config: { clients: withApiKeys({ reader: { detokenize: ['ssn'] } }) } });
  for (const [client, traceparent, status, traceId] of [
    ['reader', VALID, 200, TRACE],
    ['unknown', VALID, 401, TRACE],
    ['reader', '123-45-6789', 200, undefined],
  ]) {
    const answer = await app.post('/detokenize', DETOKENIZE_SSN, client).set({ traceparent });
    const linesOf = () => app.logs.filter(({ requestId }) => requestId === answer.headers['x-request-id']);
    await eventually(() => expect(linesOf()).toHaveLength(1));
    expect(answer.status).toBe(status);
    expect([...app.recordsOf(answer), ...linesOf()].map((line) => line.traceId)).toEqual([traceId, traceId]);
  }
});
