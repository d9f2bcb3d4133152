import { singleKey } from '../../src/keys/key-set.js';
import { LocalBackend } from '../../src/runs/backends/local.js';
import { convert } from '../../src/runs/convert/convert.js';
import { kindOf } from '../../src/tables/detect-kind.js';
import { openInput } from '../../src/tables/io/input.js';
import { readFile } from '../../src/tables/read-file.js';

export const MASTER_KEY = '5a'.repeat(32);
export const FORMATS = {
  signs: { type: 'radix', alphabet: "=+-@'ab1" },
  breakers: { type: 'radix', alphabet: 'ab,"\n\t' },
  spaced: { type: 'radix', alphabet: 'a ' },
  accents: { type: 'radix', alphabet: 'aéжü' },
};
export const tokenizer = new LocalBackend({ formats: FORMATS }, singleKey(Buffer.from(MASTER_KEY, 'hex')));
export const tokenOf = (format, value, tweak) => tokenizer.tokenize({ format, value, tweak }).token;

export const SSN = '123-45-6789';
export const OTHER_SSN = '234-56-7890';
export const CARD = '4111111111111111';

/** The text with the sample values replaced by the library's tokens. */
export const withTokens = (text) =>
  text
    .replaceAll(SSN, tokenOf('ssn', SSN))
    .replaceAll(OTHER_SSN, tokenOf('ssn', OTHER_SSN))
    .replaceAll(CARD, tokenOf('pan', CARD));

export const jobOf = ({ columns = { ssn: 'ssn' }, ...job } = {}) => ({
  operation: 'tokenize',
  ...job,
  columns: Object.entries(columns).map(([name, formats]) => {
    const [format, toFormat] = formats.split(':');
    return { name, format, toFormat };
  }),
});

async function* chunksOf(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** Converts in memory, as into a pipe. A failure is returned, beside whatever had been written. */
export async function run(input, { chunkSize = 65_536, rejects, backend = tokenizer, ...job } = {}) {
  const [written, refused, causes] = [[], [], []];
  const streams = {
    output: { isAtomic: false, write: (bytes) => void written.push(bytes) },
    rejects: rejects && { write: (bytes) => void refused.push(bytes) },
  };
  const outcome = await openInput(
    input[Symbol.asyncIterator] ? input : chunksOf(Buffer.from(input), chunkSize),
  )
    .then((opened) =>
      convert(
        jobOf(job),
        backend,
        kindOf(opened, job.type),
        { ...streams, input: opened },
        {
          wantsNumbers: true,
          onReject: (cause) => causes.push(cause),
        },
      ),
    )
    .then(
      (summary) => ({ summary }),
      (error) => ({ error }),
    );
  const bytes = Buffer.concat(written);
  return { ...outcome, bytes, text: bytes.toString(), rejected: Buffer.concat(refused), causes };
}

export async function converted(input, job) {
  const result = await run(input, job);
  if (result.error) throw result.error;
  return result;
}

export const output = async (input, job) => (await converted(input, job)).text;

/** The message of a run that must stop, having written nothing and quoted no value. */
export async function refusal(input, job) {
  const { error, bytes } = await run(input, job);
  if (error?.name !== 'SetupError') throw error ?? new Error('The run did not stop.');
  if (bytes.length > 0) throw new Error('The run wrote output before it stopped.');
  if (/6789|7890|1111111/.test(error.stack)) throw new Error('The error quotes a value.');
  return error.message;
}

/** The values of every field, as a reader that names none sees them. */
export async function survey(input, options) {
  const [fields, values] = [new Map(), {}];
  const visitor = {
    named: [],
    fieldAt(name) {
      if (!fields.has(name)) fields.set(name, { name, treatment: 'read', hasInner: true });
      values[name] ??= [];
      return fields.get(name);
    },
    bind: (columns) => columns.map((column) => ({ ...visitor.fieldAt(column.path), column })),
    missing: () => [],
    constrain() {},
    async visit(rows) {
      for (const { field, value } of rows.flatMap(({ cells }) => cells)) values[field.name].push(value);
    },
    settle() {},
  };
  return { ...(await readFile(chunksOf(Buffer.from(input), 65_536), () => visitor, options)), values };
}
