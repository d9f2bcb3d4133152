// Runs the file commands in this process, in a scratch folder, with the flags that a user would give.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { onTestFinished } from 'vitest';
import { addFileOptions, runOf } from '../../src/cli/file-options.js';
import { prepareRuns } from '../../src/cli/file-runs.js';
import { checkValueOf } from '../../src/keys/key-set.js';
import { LocalBackend } from '../../src/runs/backends/local.js';
import { convertFile } from '../../src/runs/convert/convert-file.js';

/** Version n of the keys is the byte `fills[n - 1]`, 32 times. The last is the primary. */
export function backendOf({ fills = [0x5a, 0x6b], formats = {}, policies } = {}) {
  const versions = fills.map((fill, index) => {
    const secret = Buffer.alloc(32, fill);
    return { version: index + 1, secret, check: checkValueOf(secret, index + 1) };
  });
  return new LocalBackend({ formats }, { primary: fills.length, versions }, {}, policies);
}

export const backend = backendOf();

export function folderWith(files = {}) {
  const folder = fs.mkdtempSync(join(tmpdir(), 'croupier-files-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  const path = (name) => join(folder, name);
  function write(name, content) {
    fs.mkdirSync(dirname(path(name)), { recursive: true });
    const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
    fs.writeFileSync(path(name), isRaw ? content : JSON.stringify(content));
  }
  for (const [name, content] of Object.entries(files)) write(name, content);

  /** A word that starts with ./ is a path in the folder. Resolves to the last file's summary. */
  async function run(line, using = backend) {
    const [operation, ...words] = line.split(' ').map((word) => (word.startsWith('./') ? path(word) : word));
    const command = new Command().argument('[files...]').exitOverride();
    addFileOptions(command, operation);
    const flags = command.parse(words, { from: 'user' }).opts();
    const skipped = [];
    let summary;
    const runs = await prepareRuns(runOf(operation, flags), command.args, flags, using, (one) =>
      skipped.push(one),
    );
    for (const prepared of runs) {
      summary = await convertFile(prepared, using, { wantsUntouched: true });
    }
    return { ...summary, skipped };
  }
  const read = (name) => fs.readFileSync(path(name), 'utf8');
  const list = (name = '.') => fs.readdirSync(path(name), { recursive: true }).sort();
  return { path, write, read, list, run, json: (name) => JSON.parse(read(name)) };
}
