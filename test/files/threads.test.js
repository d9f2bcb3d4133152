// From the built files, since a thread cannot load TypeScript.
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { expect, onTestFinished, test, vi } from 'vitest';
import { singleKey } from '../../dist/keys/key-set.js';
import { LocalBackend } from '../../dist/runs/backends/local.js';
import { compilePolicy } from '../../dist/runs/backends/pin-policy.js';
import { withThreads } from '../../dist/runs/backends/threads.js';
import { convertPiece } from '../../dist/runs/convert/convert.js';
import { visitAhead } from '../../src/tables/visit-ahead.js';
import { eventually } from '../support/cli.js';
import { CARD, MASTER_KEY, SSN } from './support.js';

const onTwoCores = test.skipIf(availableParallelism() < 2);
const makeLocal = () =>
  new LocalBackend({ formats: { mine: { type: 'ssn' } } }, singleKey(Buffer.from(MASTER_KEY, 'hex')));
const columnOf = (path, texts) => ({
  path,
  texts,
  rows: [...texts.keys()],
  numbers: [],
  places: [],
  stars: [],
});
const runOf = (format, operation = 'tokenize') => ({ operation, columns: [{ name: 'a', format }] });
const ONE_SSN = [runOf('ssn'), [columnOf('a', [SSN])]];
/** JSON turns each gap in a list into null. */
const asJson = async (answer) => JSON.parse(JSON.stringify(await answer));

async function withThreadStarted() {
  const local = makeLocal();
  const backend = withThreads(local);
  await eventually(async () => {
    await backend.convertColumns(runOf('pan'), [columnOf('a', Array(1000).fill(CARD))]);
    expect(backend.lookahead).toBeGreaterThan(0);
  });
  return { local, backend, doneHere: vi.spyOn(local, 'run') };
}

onTwoCores('the other thread gives the answers that this one gives', async () => {
  const { local, backend, doneHere } = await withThreadStarted();
  const cells = [columnOf('a', [SSN, null, '12', '\ud800']), columnOf('b', ['é', '', 'x', 'x'])];
  const policy = await compilePolicy(
    { fields: { a: { format: 'mine', tweakField: 'b' } }, keep: ['b'] },
    local,
    'It',
  );
  const runs = [
    { operation: 'tokenize', columns: [], policy },
    { ...runOf('mine'), to: { tweakColumn: 'b' } },
    runOf('ssn', 'detokenize'),
    { operation: 'retokenize', columns: [{ name: 'a', format: 'mine', toFormat: 'ssn' }] },
    runOf('nope'),
  ];
  for (const run of [...runs, runs.at(-1)])
    expect(await backend.convertColumns(run, cells)).toEqual(
      await asJson(makeLocal().convertColumns(run, cells)),
    );
  expect(doneHere).not.toHaveBeenCalled();
});

onTwoCores('the other thread keeps getting work while this one never returns to the event loop', async () => {
  const { backend, doneHere } = await withThreadStarted();
  const asked = [];
  const doneThere = () => asked.length - doneHere.mock.calls.length;
  while (doneThere() < 10 && asked.length < 1000) {
    asked.push(backend.convertColumns(...ONE_SSN));
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  }
  expect(doneThere()).toBe(10);
  const expected = await makeLocal().convertColumns(...ONE_SSN);
  expect(await Promise.all(asked)).toEqual(asked.map(() => expected));
});

onTwoCores('what the other thread had not answered when it ended is done here', async () => {
  const { backend, doneHere } = await withThreadStarted();
  const ref = vi.spyOn(Worker.prototype, 'ref');
  const column = [runOf('pan'), [columnOf('a', Array(10_000).fill(CARD))]];
  const asked = [backend.convertColumns(...column), backend.convertColumns(...column)];
  await ref.mock.contexts[0].terminate();
  ref.mockRestore();

  const expected = await makeLocal().convertColumns(...column);
  expect(await Promise.all(asked)).toEqual([expected, expected]);
  expect(doneHere).toHaveBeenCalled();
  expect(backend.lookahead).toBe(0);
  expect((await backend.convertColumns(...ONE_SSN))[0].errors).toEqual([]);
});

onTwoCores('the other thread converts a piece as this one does', async () => {
  const { backend, doneHere } = await withThreadStarted();
  const job = [{ type: 'csv', wantsNumbers: true }, [Buffer.from(`a,b\n${SSN},é\n`)]];
  const expected = await convertPiece(runOf('ssn'), makeLocal(), ...job);
  expect(await backend.convertPiece(runOf('ssn'), ...job)).toEqual(structuredClone(expected));
  expect(expected.counts.rows).toBe(1);
  expect(await backend.convertPiece(runOf('pan'), ...job)).toBeUndefined();
  expect(doneHere).not.toHaveBeenCalled();
});

test('threads are added while work is left over, up to one for each other core', async () => {
  const backend = withThreads(makeLocal(), 4);
  const job = [runOf('pan'), [columnOf('a', Array(200).fill(CARD))]];
  const expected = await makeLocal().convertColumns(...job);
  const flood = () =>
    Promise.all(Array.from({ length: backend.lookahead + 20 }, () => backend.convertColumns(...job)));
  await eventually(async () => {
    await flood();
    expect(backend.lookahead).toBe(12);
  });
  for (const answer of await flood()) expect(answer).toEqual(expected);
  expect(backend.lookahead).toBe(12);
});

test('batches come out in order, and before a later fault in reading, whichever visit ends first', async () => {
  async function* batches() {
    yield* [[1], [2], [3]];
    throw new Error('unreadable');
  }
  const ends = [];
  const visit = ([number]) =>
    new Promise((resolve) => {
      ends.unshift(resolve);
      if (number === 3) for (const end of ends) end();
    });
  const seen = [];
  const readAll = async () => {
    for await (const [number] of visitAhead(batches(), { lookahead: 2, visit })) seen.push(number);
  };
  await expect(readAll()).rejects.toThrow('unreadable');
  expect(seen).toEqual([1, 2, 3]);
});

test('a long batch lets the event loop turn, so that a signal is heard, and the next waits behind it', async () => {
  const local = makeLocal();
  const long = [runOf('ssn'), [columnOf('a', [...Array(9000).fill('x'), SSN])]];
  const expected = await local.convertColumns(...long);
  let now = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 50));
  onTestFinished(() => clock.mockRestore());
  const events = [];
  setImmediate(() => events.push('turn'));
  const answers = Object.entries({ long, short: ONE_SSN }).map(async ([name, job]) => {
    const answer = await local.convertColumns(...job);
    events.push(name);
    return answer;
  });
  expect((await Promise.all(answers))[0]).toEqual(expected);
  expect(events).toEqual(['turn', 'long', 'short']);
});
