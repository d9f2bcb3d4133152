import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readJson } from '../src/json-reader.js';

function read(text) {
  const reading = readJson(text, { numberOf: Number });
  let [step, pauses] = [reading.next(), 0];
  for (; !step.done; step = reading.next()) pauses++;
  return { value: step.value, pauses };
}

function outcomeOf(parse, text) {
  try {
    return JSON.stringify([parse(text)], (_, value) => (Object.is(value, -0) ? 'minus zero' : value));
  } catch (error) {
    return error.name;
  }
}

const agrees = (text) => outcomeOf((given) => read(given).value, text) === outcomeOf(JSON.parse, text);

const piece = fc.constantFrom(
  ...'[]{},:"\\ \n\t\f\u00a0\u0000019-+.eEu/',
  ...['true', 'false', 'null', 'nul', '"a"', '"a":', '"__proto__":', '\\u00e9', '\\ud800', '\\"'],
);

test('it takes and refuses what JSON.parse does, with the same result', () => {
  const damaged = fc
    .tuple(fc.json({ maxDepth: 3 }), fc.nat(), fc.nat(2), piece)
    .map(([text, at, cut, put]) => {
      const place = at % (text.length + 1);
      return text.slice(0, place) + put + text.slice(place + cut);
    });
  const pieces = fc.array(piece, { maxLength: 7 }).map((all) => all.join(''));
  fc.assert(fc.property(fc.oneof(fc.json(), damaged, pieces), agrees), { seed: 1, numRuns: 5000 });
  for (const text of [
    '{"a":1,"b":2,"a":3}',
    ' { "__proto__" : { } , "b" : [ ] } ',
    '[1,]',
    '{"a":1,}',
    '[1}',
  ])
    expect(agrees(text), text).toBe(true);
});

test('an error has a position, and none of the text', () =>
  expect(() => read('{"secret": oops}')).toThrow(/^The JSON is not valid at position 11$/));

test('it pauses within one wide object', () => {
  const wide = Object.fromEntries(Array.from({ length: 5000 }, (_, index) => [`k${index}`, index]));
  const { value, pauses } = read(JSON.stringify(wide));
  expect(value).toEqual(wide);
  expect(pauses).toBeGreaterThan(10);
});
