import { afterEach, expect, test, vi } from 'vitest';
import { UnauthenticatedRecords } from '../../src/observe/unauthenticated-records.js';
import { scratch, startService } from '../support/cli.js';
import { apiKeyOf, DETOKENIZE_SSN, times, withApiKeys } from '../support/samples.js';

afterEach(() => vi.useRealTimers());

test('each minute has 20 records of its own, and then one sum for each event and outcome', () => {
  const since = '2026-12-21T08:00:00.000Z';
  vi.useFakeTimers({ now: Date.parse(since) });
  const written = [];
  const unauthenticated = new UnauthenticatedRecords((records) => void written.push(...records));
  const refusal = { event: 'detokenize', outcome: 'unauthenticated' };
  const [onOtherRoute, forHost] = [
    { ...refusal, event: 'access' },
    { ...refusal, outcome: 'forbidden' },
  ];
  const refusals = times(1000, (index) => ({ ...refusal, requestId: `${index}` }));
  for (const record of [...refusals, onOtherRoute, forHost]) unauthenticated.add(record);
  vi.advanceTimersByTime(59_999);
  expect(written.splice(0)).toEqual(refusals.slice(0, 20));
  vi.advanceTimersByTime(1);
  unauthenticated.add(refusal);
  vi.advanceTimersByTime(60_000);
  expect(written).toEqual([
    { ...refusal, requests: 980, since },
    { ...onOtherRoute, requests: 1, since },
    { ...forHost, requests: 1, since },
    refusal,
  ]);
});

test("the service sums up unauthenticated callers only, counts them all, and writes the last minute's sum as it stops", async () => {
  const cwd = scratch({ config: { clients: withApiKeys({ known: {} }) } });
  const service = await startService({ cwd, env: { CROUPIER_CONFIG: 'config' } });
  for (const client of ['unknown', 'known'])
    await Promise.all(times(30, () => service.post('/detokenize', DETOKENIZE_SSN, apiKeyOf(client))));
  expect(await service.metric('croupier_errors_total{code="unauthenticated"}')).toBe(30);
  await service.stop();
  const sizesOf = (wanted) =>
    service.audit().flatMap(({ outcome, requests = 1 }) => (outcome === wanted ? requests : []));
  expect(sizesOf('unauthenticated')).toEqual([...times(20, () => 1), 10]);
  expect(sizesOf('forbidden')).toEqual(times(30, () => 1));
});
