import { Command } from 'commander';
import { VERSION } from '../version.js';
import { refuseConnectionStrings } from './connection-strings.js';
import { withoutArguments } from './process.js';

/** In the order of the help. */
const COMMANDS = [
  { names: ['serve'], load: async () => (await import('./serve.js')).addServeCommand },
  { names: ['keys'], load: async () => (await import('./keys.js')).addKeysCommand },
  { names: ['clients'], load: async () => (await import('./clients.js')).addClientsCommand },
  { names: ['formats'], load: async () => (await import('./formats.js')).addFormatsCommand },
  { names: ['plan'], load: async () => (await import('./plan/command.js')).addPlanCommand },
  { names: ['scan'], load: async () => (await import('./scan-command.js')).addScanCommand },
  {
    names: ['tokenize', 'detokenize', 'retokenize'],
    load: async () => (await import('./file-commands.js')).addFileCommands,
  },
  { names: ['verify'], load: async () => (await import('./verify-command.js')).addVerifyCommand },
];

/** Only the help, and the answer to an unknown command, need them all. */
function commandsFor(firstArgument: string) {
  if (firstArgument === '--version' || firstArgument === '-V') return [];
  const named = COMMANDS.filter(({ names }) => names.includes(firstArgument));
  return named.length > 0 ? named : COMMANDS;
}

/** The program, with the commands that `args` can reach. */
export async function programFor(args: readonly string[]): Promise<Command> {
  const program = new Command('croupier')
    .description('Format-preserving tokenization. Settings come from CROUPIER_* environment variables.')
    .configureOutput({ outputError: (text, write) => write(withoutArguments(text, args)) })
    .version(VERSION)
    .hook('preAction', (_, command) => refuseConnectionStrings(command));
  for (const { load } of commandsFor(args[0])) (await load())(program);
  return program;
}
