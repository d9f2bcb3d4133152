import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';
import { readSettings } from '../config/env.js';
import { loadEnvFile } from '../config/env-file.js';
import { developmentKeyring } from '../keys/development.js';
import { npmShellEnded, stopSignal } from './process.js';

async function serve({ dev }: { dev?: boolean }): Promise<void> {
  const stop = dev ? Promise.race([stopSignal(), npmShellEnded()]) : stopSignal();
  // Output that reaches a limit on file size must fail as a write does. Node would ignore the signal, but the
  // library that locks keyrings listens for it, and ends the process unless someone else listens too.
  process.on('SIGXFSZ', () => {});
  if (dev) loadEnvFile('.env', process.env);
  const settings = readSettings(process.env);
  // Only this command pays for loading the HTTP stack.
  const [{ createLog }, { runService }] = await Promise.all([
    import('../observe/log.js'),
    import('../service/run.js'),
  ]);
  const log = createLog(settings.logLevel);

  if (dev && settings.keyring === undefined && settings.masterKey === undefined) {
    const { path, created } = await developmentKeyring();
    settings.keyring = path;
    log.warn(
      `${created ? 'Created a' : 'Using the'} development keyring ${path}. Its tokens cannot be read without that folder. ` +
        'For real data, set CROUPIER_KEYRING.',
    );
    // Some editors add the ending, and some file managers hide it.
    if (existsSync('.env.txt'))
      log.warn('.env.txt is not read. If it holds your key, rename it to .env and start again.');
  }
  await runService(settings, log, fileURLToPath(new URL('./worker.js', import.meta.url)), stop);
  process.exit(0);
}

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description('run the HTTP service')
    .option(
      '--dev',
      'read .env, and if no key is configured, make or reuse a development keyring in .croupier/',
    )
    .action(serve);
}
