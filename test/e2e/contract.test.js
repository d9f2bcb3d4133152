// Random requests drawn from the OpenAPI document must get answers that the document describes.
import { readFileSync } from 'node:fs';
import { Agent } from 'node:http';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { z } from 'zod';
import { scratch, startService } from '../support/cli.js';
import { BUILT_IN_SPECS, CARD, SSN } from '../support/samples.js';
import { send } from '../support/wire.js';

const document = JSON.parse(readFileSync(new URL('../../openapi/openapi.json', import.meta.url)));
const { schemas } = document.components;

const formats = Object.keys(BUILT_IN_SPECS);
const texts = [
  SSN.value,
  CARD.value,
  '0123456789',
  'ada@example.com',
  '2001-02-03',
  'GB82WEST12345698765432',
];
const bounds = ['0', '-5', '9'.repeat(30), '1900-01-01', '2100-12-31'];
/** Pure chance would hardly ever get past the first check. */
const LIKELY = {
  format: formats,
  name: [...formats, 'patient'],
  policy: ['patient'],
  text: texts.map((text) => `It is ${text}.`),
  find: [['ssn'], ['pan', 'mailbox']],
  only: [['ssn']],
  records: [[{ ssn: SSN.value, state: 'MA' }, { ssn: 1 }, { other: [] }]],
  value: texts,
  token: texts,
  mask: ['last4', 'first6last4'],
  keyVersion: [1],
  min: bounds,
  max: bounds,
  pattern: ['\\d+', '[a-z@.]*', '(\\d{3}-?)+\\d*', '.{0,30}', '(a|', '\\d{3}-\\d\\d-\\d{4}'],
  layout: ['YYYY-MM-DD', 'D/M/YYYY'],
  alphabet: ['0123456789', 'ab😀'],
  passthrough: ['', ' -'],
  keepFrom: ['@'],
};
const anyJson = fc.jsonValue({ maxDepth: 2 });
const mostly = (usual, rare) => fc.oneof({ arbitrary: usual, weight: 9 }, { arbitrary: rare, weight: 1 });

function objectOf({ properties, required = [] }) {
  const fields = Object.entries(properties).map(([name, schema]) => [name, arbitraryOf(schema, name)]);
  return fc
    .record(Object.fromEntries(fields), { requiredKeys: required, noNullPrototype: true })
    .chain((object) => {
      const { format, spec, ...rest } = object;
      if (!properties.spec) return fc.constant(object);
      const { format: named, spec: inline } = Object.fromEntries(fields);
      return mostly(
        fc.oneof(
          named.map((format) => ({ ...rest, format })),
          inline.map((spec) => ({ ...rest, spec })),
        ),
        fc.constant(object),
      );
    });
}

function strictArbitraryOf(schema) {
  if (schema.$ref) return strictArbitraryOf(schemas[schema.$ref.split('/').pop()]);
  const choices = schema.oneOf ?? schema.anyOf ?? schema.allOf;
  if (choices) return fc.oneof(...choices.map(strictArbitraryOf));
  if (Object.keys(schema).every((key) => key === 'description')) return anyJson;
  if (schema.enum || 'const' in schema) return fc.constantFrom(...(schema.enum ?? [schema.const]));
  if (Array.isArray(schema.type))
    return fc.oneof(...schema.type.map((type) => strictArbitraryOf({ ...schema, type })));
  const { minimum: min, maximum: max } = schema;
  switch (schema.type) {
    case 'object':
      return schema.properties
        ? objectOf(schema)
        : fc.dictionary(fc.string(), anyJson, { maxKeys: 3, noNullPrototype: true });
    case 'null':
      return fc.constant(null);
    case 'boolean':
      return fc.boolean();
    case 'number':
      return fc.double({ noNaN: true, noDefaultInfinity: true });
    case 'array':
      return fc.array(arbitraryOf(schema.items), { maxLength: 5 });
    case 'integer':
      return mostly(fc.integer({ min, max: Math.min(max, min + 16) }), fc.constant(max));
    case 'string':
      return fc.oneof(fc.string(), fc.string({ unit: 'binary' }));
    default:
      throw new Error(`No arbitrary for ${JSON.stringify(schema)}`);
  }
}

const arbitraryOf = (schema, name) =>
  LIKELY[name]
    ? mostly(fc.constantFrom(...LIKELY[name]), strictArbitraryOf(schema))
    : strictArbitraryOf(schema);

/** The body with one field, at any depth, replaced by any JSON. */
function damaged(body) {
  if (typeof body !== 'object' || body === null || Object.keys(body).length === 0) return anyJson;
  return fc
    .constantFrom(...Object.keys(body))
    .chain((key) =>
      fc
        .oneof(damaged(body[key]), anyJson)
        .map((part) => Object.assign(structuredClone(body), { [key]: part })),
    );
}

const checkerOf = (schema) =>
  z.fromJSONSchema(
    JSON.parse(JSON.stringify({ ...schema, $defs: schemas }).replaceAll('#/components/schemas/', '#/$defs/')),
  );

const agent = new Agent({ keepAlive: true });
let service;
beforeAll(async () => {
  const cwd = scratch({ 'config.yaml': 'policies: {patient: {fields: {ssn: ssn}, keep: [state]}}' });
  service = await startService({
    cwd,
    env: { CROUPIER_MAX_WORK: '5000000', CROUPIER_CONFIG: 'config.yaml' },
  });
  return () => service.stop();
});

const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => [method.toUpperCase(), path, operation]),
);

test.each(operations)('%s %s', async (method, path, { parameters = [], requestBody, responses }) => {
  const content = requestBody?.content['application/json'];
  const bodies = content && mostly(arbitraryOf(content.schema), fc.constant(content.example));
  const requests = fc.record({
    body: bodies ? fc.oneof(bodies, bodies, bodies.chain(damaged)) : fc.constant(undefined),
    given: fc.tuple(...parameters.map(({ schema, name }) => arbitraryOf(schema, name))),
  });
  const checkers = new Map();
  const statuses = new Set();

  await fc.assert(
    fc.asyncProperty(requests, async ({ body, given }) => {
      let url = service.url + path;
      for (const [index, { name, in: place }] of parameters.entries()) {
        // A URL gives "." and ".." a meaning of their own.
        const text = encodeURIComponent(given[index]).replace(/^\.*$/, '-');
        url =
          place === 'path'
            ? url.replace(`{${name}}`, text)
            : `${url}${url.includes('?') ? '&' : '?'}${name}=${text}`;
      }
      const { status, headers, body: answer } = await send(url, JSON.stringify(body), { method, agent });
      const type = headers['content-type'].split(';')[0];
      // Only for a failure, as each look at the growing log copies all of it.
      expect(status, status < 500 ? '' : service.stdout.slice(-2000)).toBeLessThan(500);
      expect(Object.keys(responses[status]?.content ?? {}), `status ${status}`).toContain(type);
      if (!checkers.has(status)) checkers.set(status, checkerOf(responses[status].content[type].schema));
      expect(checkers.get(status).parse(answer)).toEqual(answer);
      if (answer.code) expect(responses[status].description).toContain(answer.code);
      statuses.add(status);
    }),
    { numRuns: requestBody || parameters.length > 0 ? 300 : 1 },
  );
  expect(statuses).toContain(200);
});
