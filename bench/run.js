// npm run bench [-- library|formats|policies|http|files|cores|text|startup|timing|soak ...] [--chart FILE]
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { chooseEngine } from '../dist/cipher/choose-engine.js';
import { chartOf } from './chart.js';
import { measureHttp } from './http.js';
import { measureLibrary, slowerKernels } from './library.js';
import { printTable, reportHttp, reportLibrary } from './report.js';
import { soak } from './soak.js';
import { measureTiming } from './timing.js';

const { values, positionals } = parseArgs({ allowPositionals: true, options: { chart: { type: 'string' } } });
const { engine: best, fallbackCause } = chooseEngine();
const engines = best.name === 'native' ? ['native', 'portable'] : ['portable'];
const kernels = [...new Set([engines[0], ...slowerKernels(engines), 'portable'])];

const runScript = (name) =>
  execFileSync(process.execPath, [fileURLToPath(new URL(name, import.meta.url))], { stdio: 'inherit' });

const SECTIONS = {
  async library() {
    const micros = await measureLibrary(engines);
    reportLibrary(kernels, micros);
    if (values.chart) writeFileSync(values.chart, chartOf(micros));
  },
  formats: () => runScript('formats.js'),
  policies: () => runScript('policies.js'),
  async http() {
    const served = kernels.filter((kernel) => engines.includes(kernel) || kernel === 'aesni');
    reportHttp(served, await measureHttp(served));
  },
  files: () => runScript('files.js'),
  cores: () => runScript('cores.js'),
  text: () => runScript('text.js'),
  startup: () => runScript('startup.js'),
  timing: () => printTable(measureTiming(kernels)),
  async soak() {
    for (const engine of engines) await soak(engine);
  },
};

console.log(
  `${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}, kernel ${best.kernel}. ${fallbackCause ?? ''}\n`,
);
for (const name of positionals.length > 0
  ? positionals
  : ['library', 'formats', 'policies', 'http', 'files']) {
  if (!Object.hasOwn(SECTIONS, name))
    throw new Error(`The sections are: ${Object.keys(SECTIONS).join(', ')}.`);
  console.log(`## ${name}\n`);
  await SECTIONS[name]();
}
