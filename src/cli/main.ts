#!/usr/bin/env node
import { Command } from 'commander';
import { VERSION } from '../version.js';
import { addClientsCommand } from './clients.js';
import { refuseConnectionStrings } from './connection-strings.js';
import { failPipedDumpOnExit } from './failed-dump.js';
import { addFileCommands } from './files.js';
import { addFormatsCommand } from './formats.js';
import { addKeysCommand } from './keys.js';
import { addPlanCommand } from './plan/command.js';
import { exitWith, guardCrashReports, withoutArguments } from './process.js';
import { addScanCommand } from './scan.js';
import { addServeCommand } from './serve.js';

guardCrashReports();

const program = new Command('croupier')
  .description('Format-preserving tokenization. Settings come from CROUPIER_* environment variables.')
  .configureOutput({ outputError: (text, write) => write(withoutArguments(text, process.argv.slice(2))) })
  .version(VERSION)
  .hook('preSubcommand', (_, command) => failPipedDumpOnExit(command))
  .hook('preAction', (_, command) => refuseConnectionStrings(command));

addServeCommand(program);
addKeysCommand(program);
addClientsCommand(program);
addFormatsCommand(program);
addPlanCommand(program);
addScanCommand(program);
addFileCommands(program);

await program.parseAsync().catch(exitWith);
