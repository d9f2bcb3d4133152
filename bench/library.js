// The library and its peers, in microseconds a value. Each library has a process of its own: in a shared one,
// the others' garbage slows noble down more than it slows Croupier.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { loadNativeEngines } from '../dist/cipher/native.js';
import { buildRelease } from './release.js';
import { buildRustFf1 } from './rust-ff1.js';
import { median } from './statistics.js';
import { KINDS, valuesOf } from './values.js';

const WARM_UP_ROUNDS = 3;
const ROUNDS = 11;
/** From Debian's libbcprov-java. */
const BOUNCY_CASTLE = '/usr/share/java/bcprov.jar';

const beside = (file) => fileURLToPath(new URL(file, import.meta.url));

/** A process that answers each line with one measurement. `requests` has the line for each contender. */
export function family(
  name,
  requests,
  [program, ...args] = [process.execPath, beside('contenders.js'), name],
) {
  const child = spawn(program, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  const contenders = Object.entries(requests).map(([label, line]) => ({
    name: `${name} ${label}`,
    async sample() {
      child.stdin.write(`${line}\n`);
      const { value, done } = await answers.next();
      if (done) throw new Error(`The benchmark of ${name} failed.`);
      return Number(value);
    },
  }));
  return { contenders, end: () => child.stdin.end() };
}

const byName = (...labels) => Object.fromEntries(labels.map((label) => [label, label]));

function bouncyCastle() {
  if (!existsSync(BOUNCY_CASTLE) || spawnSync('javac', ['-version']).status !== 0) return [];
  const requests = { ssn: valuesOf('ssn', 1000).join(' '), card: valuesOf('card', 1000).join(' ') };
  return [family('bouncy', requests, ['java', '-cp', BOUNCY_CASTLE, beside('BouncyCastleFf1.java')])];
}

function rust() {
  const built = buildRustFf1();
  return built ? [family('rust', built.requests, [built.program])] : [];
}

/** The accelerator's kernels other than its fastest, which is what `native` runs. */
export const slowerKernels = (engines) =>
  engines.includes('native')
    ? loadNativeEngines()
        .slice(1)
        .map(({ kernel }) => kernel)
    : [];

/** The result's keys are like "native ssn 1000": a family, then a line that contenders.js takes. */
export async function measureLibrary(engines) {
  const ours = Object.keys(KINDS).flatMap((format) => {
    const sizes = ['ssn', 'pan-bin6', 'pan-fast'].includes(format)
      ? ['1000', 'tweaked', '10000', '1']
      : ['1000', '1'];
    return [...sizes, 'column'].map((size) => `${format} ${size}`);
  });
  ours.push('words column firstName');
  const headline = [
    'ssn 1',
    'hex 1000',
    'words column firstName',
    ...['ssn', 'pan-bin6', 'pan-fast', 'pan', 'hex', 'words'].map((format) => `${format} column`),
  ];
  const families = [
    family('noble', byName('ssn', 'card', 'walking')),
    family('ff3', byName('ssn', 'card')),
    family('reference', byName('ssn')),
    ...bouncyCastle(),
    ...rust(),
    ...(buildRelease() ? [family('release', byName('hex 1000'))] : []),
    ...slowerKernels(engines).map((kernel) => family(kernel, byName(...headline))),
    ...engines.map((engine) => family(engine, byName(...ours))),
  ];
  const contenders = families.flatMap(({ contenders }) => contenders);
  const samples = contenders.map(() => []);
  // They take turns, so that a busy spell on the machine falls on all alike.
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    for (const [index, { sample }] of contenders.entries()) {
      const micros = await sample();
      if (round >= 0) samples[index].push(micros);
    }
  }
  for (const { end } of families) end();
  return Object.fromEntries(contenders.map(({ name }, index) => [name, median(samples[index])]));
}
