import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { chooseEngine } from '../../src/cipher/choose-engine.js';
import { KeyScheduleCache } from '../../src/cipher/key-schedule-cache.js';
import { singleKey } from '../../src/keys/key-set.js';
import { batchOf } from '../../src/tokenizer/batch.js';
import { Call } from '../../src/tokenizer/call.js';
import { Catalog } from '../../src/tokenizer/catalog.js';
import { KeyedFormats } from '../../src/tokenizer/keyed-formats.js';
import { DEFAULT_LIMITS } from '../../src/tokenizer/limits.js';
import { WorkQueue } from '../../src/tokenizer/work-queue.js';
import { masterKey } from '../vectors/core-formats.json';

const setup = new KeyedFormats(new Catalog(), singleKey(Buffer.from(masterKey, 'hex')), DEFAULT_LIMITS);
const anyone = { admit() {}, release: (_, value) => value };
const batch = ({ items, ...defaults }, operation = 'tokenize') =>
  new Call(setup, batchOf(operation, items, defaults), anyone);
const single = (format, value) => batch({ format, items: [{ value }] });
const tokensOf = (call) => call.outcomes.map(({ result }) => result.token);
const cards = (count) => batch({ format: 'pan', items: Array(count).fill({ value: '4111111111111111' }) });
const present = { destroyed: false };
const nextTurn = () => new Promise(setImmediate);

/** A queue whose engine records the lanes of each pass. */
function watched(maxQueue = 100_000, interfere = () => {}) {
  const { engine } = chooseEngine();
  const passes = [];
  const run = (pass, done, count) => {
    interfere(pass, done, count);
    if (done === 0) passes.push(pass.lanes);
    engine.run(pass, done, count);
  };
  return { passes, queue: new WorkQueue({ ...engine, run }, new KeyScheduleCache(), maxQueue) };
}

it('runs the calls of one turn in one pass', async () => {
  const { queue, passes } = watched();
  const calls = Array.from({ length: 40 }, () => single('pan-fast', '4111111111111111'));
  await Promise.all(calls.map((call) => queue.run(call, present)));
  expect(passes).toEqual([40]);
  expect(new Set(calls.flatMap(tokensOf))).toEqual(new Set(['5016399672500243']));
});

it('runs a mixed batch in one pass for each domain', async () => {
  const { queue, passes } = watched();
  const kinds = [
    { format: 'pan-fast', value: '4111111111111111' },
    { format: 'pan-fast', value: '378282246310005' },
    { format: 'text', value: 'Alexandra' },
  ];
  const items = Array.from({ length: 90 }, (_, index) => ({ ...kinds[index % 3], tweak: `t${index}` }));
  await queue.run(batch({ items }), present);
  expect(passes).toEqual([30, 30, 30]);
});

it('refills the lanes as walks end', async () => {
  const { queue, passes } = watched();
  const items = Array.from({ length: 1500 }, (_, index) => ({
    value: '4111111111111111',
    tweak: `t${index}`,
  }));
  await queue.run(batch({ format: 'pan', items }), present);
  expect(passes.slice(0, 4)).toEqual([1024, 1024, 1024, 1024]);
});

it.each([
  ['a large batch', () => cards(10_000)],
  ['one very long value', () => single('digits', '7'.repeat(616))],
])('finishes a small call that comes after %s first', async (_, makeLarge) => {
  const { queue, passes } = watched();
  const order = [];
  const large = queue.run(makeLarge(), present).then(() => order.push('large'));
  await nextTurn();
  await queue.run(single('ssn', '123456789'), present).then(() => order.push('small'));
  await large;
  expect(order).toEqual(['small', 'large']);
  expect(passes).toContain(1);
});

it('refuses work past the queue, but small calls have their own', async () => {
  const { queue } = watched(150);
  const first = queue.run(cards(200), present);
  expect(() => queue.run(cards(100), present)).toThrow(expect.objectContaining({ code: 'overloaded' }));
  expect(await Promise.all([first, queue.run(cards(2), present)])).toEqual([true, true]);
  expect(queue.queuedValues).toBe(0);
});

it("drops a gone caller's work, and not its neighbour's", async () => {
  const { queue, passes } = watched();
  const [leaving, staying] = [{ destroyed: false }, cards(20)];
  const runs = [queue.run(cards(10_000), leaving), queue.run(staying, present)];
  while (passes.length === 0) await nextTurn();
  leaving.destroyed = true;
  expect(await Promise.all(runs)).toEqual([false, true]);
  expect(tokensOf(staying)).toEqual(Array(20).fill('0764162718532546'));
  expect(passes.reduce((sum, lanes) => sum + lanes)).toBeLessThan(10_000);
});

it('fails the calls under way if the engine breaks, and serves the next', async () => {
  let isBroken = true;
  const { queue } = watched(1000, () => {
    if (isBroken) throw new Error('broken');
  });
  await expect(queue.run(cards(100), present)).rejects.toThrow('broken');
  isBroken = false;
  const call = single('ssn', '123456789');
  await queue.run(call, present);
  expect(tokensOf(call)).toEqual(['608496828']);
});

describe('the cap on work', () => {
  const firstEncipherments = (call) => call.progress().next().value;
  const letters = (minLength, maxLength) =>
    fc.string({ unit: fc.constantFrom('a', 'Z', '7', 'é'), minLength, maxLength, size: 'max' });

  it.each([
    ['the longest cards', 'pan', fc.constant('6205500000000000004')],
    ['SSNs that cannot be issued', 'ssn', fc.constant('000000000')],
    ['long names', 'text', letters(2, 40)],
    [
      'the longest emails',
      'email',
      fc.stringMatching(/^[a-zA-Z0-9]{1,64}$/, { size: 'max' }).map((name) => `${name}@example.com`),
    ],
    ['UUIDs', 'hex', fc.uuid()],
  ])('admits 10,000 of %s', (_, format, values) => {
    const items = fc.sample(values, 10_000).map((value) => ({ value }));
    expect(firstEncipherments(batch({ format, items }))).toHaveLength(10_000);
  });

  it('refuses many very long values before any is enciphered', () => {
    const call = batch({ format: 'digits', items: Array(5000).fill({ value: '7'.repeat(600) }) });
    expect(() => firstEncipherments(call)).toThrow(expect.objectContaining({ code: 'too_large' }));
  });

  it('refuses a token chosen from the deepest level of a wide recursive shuffle', () => {
    const call = batch(
      { spec: { type: 'radix', radix: 10, shuffle: 'recursive' }, items: [{ token: '0'.repeat(600) }] },
      'detokenize',
    );
    expect(() => firstEncipherments(call)).toThrow(expect.objectContaining({ code: 'too_large' }));
  });

  it('compiles only so many different specs', () => {
    const items = Array.from({ length: 34 }, (_, index) => ({
      spec: { type: 'ssn', minDomain: 2 + index },
      value: '123456789',
    }));
    const call = batch({ items });
    expect(firstEncipherments(call)).toHaveLength(32);
    expect(call.items[33].error.code).toBe('too_large');
  });
});

describe('sharing by cost', () => {
  const texts = (count, lengthAt) =>
    batch({
      format: 'text',
      items: Array.from({ length: count }, (_, index) => ({ value: '7'.repeat(lengthAt(index)) })),
    });
  const slicesOf = (pass, count) => count / chooseEngine().engine.roundsPerSlice(pass);
  const isCard = ({ schedule }) => schedule.bits === 54;

  it.each([
    ['100 long texts of different lengths', () => texts(100, (index) => 100 + 2 * index)],
    ['2,000 short texts of 40 lengths', () => texts(2000, (index) => 17 + (index % 40))],
    ['300 long texts of one length', () => texts(300, () => 400)],
  ])('gives 17 cards as much as a batch of %s', async (_, makeLarge) => {
    const slices = { cards: 0, large: 0 };
    const { queue, passes } = watched(100_000, (pass, _, count) => {
      slices[isCard(pass) ? 'cards' : 'large'] += slicesOf(pass, count);
    });
    const caller = { destroyed: false };
    const large = queue.run(makeLarge(), caller);
    while (passes.length === 0) await nextTurn();
    const items = Array.from({ length: 17 }, (_, index) => ({
      value: '4111111111111111',
      tweak: `${index}`,
    }));
    // Counted work stands in for the clock, so a busy machine changes nothing.
    const clock = vi.spyOn(performance, 'now');
    clock.mockImplementation(() => slices.cards + slices.large);
    slices.large = 0;
    await queue.run(batch({ format: 'pan', items }), present).finally(() => clock.mockRestore());
    caller.destroyed = true;
    expect(await large).toBe(false);
    expect(slices.cards).toBeGreaterThan(0);
    expect(slices.large).toBeLessThan(2 * slices.cards + 6);
  });

  it('keeps at most four wide passes under way, and lets narrow calls by', async () => {
    const underWay = new Set();
    let most = 0;
    let slices = 0;
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => slices);
    const { queue } = watched(100_000, (pass, done, count) => {
      slices += slicesOf(pass, count);
      if (isCard(pass)) return;
      most = Math.max(most, underWay.add(pass).size);
      if (done + count === pass.schedule.rounds) underWay.delete(pass);
    });
    const order = [];
    const wide = Array.from({ length: 7 }, () => texts(17, () => 150));
    const runs = [...wide, cards(17)].map((call, index) =>
      queue.run(call, present).then(() => order.push(index)),
    );
    await Promise.all(runs).finally(() => clock.mockRestore());
    expect(most).toBe(4);
    expect(order.indexOf(7)).toBeLessThan(order.indexOf(4));
    expect(new Set(wide.flatMap(tokensOf)).size).toBe(1);
  });

  it('hands on the place of a wide call whose caller has gone', async () => {
    const { queue, passes } = watched();
    const leaving = { destroyed: false };
    const gone = Array.from({ length: 5 }, () =>
      queue.run(
        texts(300, () => 150),
        leaving,
      ),
    );
    while (passes.length < 4) await nextTurn();
    const staying = queue.run(
      texts(1, () => 150),
      present,
    );
    await nextTurn();
    leaving.destroyed = true;
    expect(await Promise.all([...gone, staying])).toEqual([...Array(5).fill(false), true]);
  });
});
