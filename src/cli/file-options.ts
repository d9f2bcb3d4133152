/** The flags of the three file commands, and the run that they add up to. */
import { type Command, Option } from 'commander';
import { SetupError } from '../errors.js';
import type { FileOperation, FileRun, Keying, NamedColumn } from '../runs/file-run.js';
import { KINDS } from '../tables/kinds/index.js';
import { DEFAULT_MAX_ROW_MIB, delimiterOf, type ReadingOptions, readingOf } from '../tables/reading.js';

export interface FileFlags extends ReadingOptions {
  column?: string[];
  policy?: string;
  find?: string[];
  manifest?: string;
  changed?: boolean;
  again?: boolean;
  append?: boolean;
  output?: string;
  rejects?: string;
  url?: string;
  dev?: boolean;
  quiet?: boolean;
  null?: string[];
  mask?: string;
  tweak?: string;
  tweakColumn?: string;
  keyVersion?: string;
  fromTweak?: string;
  fromTweakColumn?: string;
  fromKeyVersion?: string;
  toTweak?: string;
  toTweakColumn?: string;
  toKeyVersion?: string;
}

const collect = (value: string, earlier: string[] = []) => [...earlier, value];

function wholeNumber(flag: string, text: string, most: number): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
  throw new SetupError(`${flag} takes a whole number from 1 to ${most}.`);
}

function delimiterFlag(text: string): string {
  const delimiter = delimiterOf(text);
  if (delimiter !== undefined) return delimiter;
  throw new SetupError('--delimiter takes comma, semicolon, tab, pipe, or one ASCII punctuation character.');
}

/** Someone who repeats these means one for each column, and the last alone would give other tokens. */
function once(text: string, earlier?: string): string {
  if (earlier === undefined) return text;
  throw new SetupError(
    'A tweak, key version or mask applies to every chosen column. Give it once, or make a run for each column.',
  );
}

function addKeyingOptions(command: Command, operation: FileOperation): void {
  command
    .optionsGroup('Tweaks and keys:')
    .option('--tweak <text>', 'the tweak of every value', once)
    .option('--tweak-column <name>', "take each row's tweak from this column", once);
  if (operation === 'tokenize')
    command.option('--key-version <n|primary>', "default: the format's own", once);
  if (operation === 'detokenize') {
    command
      .option('--key-version <n>', "the version that made the tokens; default: the format's own", once)
      .option('--mask <name>', 'show only part of each value, such as last4; needs --url', once);
  }
  if (operation !== 'retokenize') return;
  command
    .option('--from-tweak <text>', 'as --tweak, for the old tokens only', once)
    .option('--from-tweak-column <name>', 'as --tweak-column, for the old tokens only', once)
    .option('--from-key-version <n>', "the version that made the old tokens; default: the format's own", once)
    .option('--to-tweak <text>', 'as --tweak, for the new tokens only', once)
    .option('--to-tweak-column <name>', 'as --tweak-column, for the new tokens only', once)
    .option(
      '--to-key-version <n|primary>',
      "the version for the new tokens; default: the format's own",
      once,
    );
}

export function addFileOptions(command: Command, operation: FileOperation): void {
  const columnShape = operation === 'retokenize' ? 'name=format[:new]' : 'name=format';
  command
    .option(`-c, --column <${columnShape}>`, 'a header name, @position or JSON path; repeatable', collect)
    .addOption(
      new Option(
        '--policy <file|name>',
        'what to do with every column; `croupier scan` writes one',
      ).conflicts('column'),
    )
    .addOption(
      new Option('--find <formats>', 'with --type text: what to look for, as in ssn,mailbox,name')
        .argParser((text, earlier: string[] = []) => [...earlier, ...text.trim().split(/\s*,\s*/)])
        .conflicts('policy'),
    )
    .option(
      '-o, --output <path>',
      'a file, which appears whole or not at all, or a folder; default: standard output',
    )
    .option('--manifest <file>', 'the record of how the tokens were made; default: FILE.croupier.json')
    .option(
      '--again',
      `go on though the manifest says that the file is ${operation === 'tokenize' ? '' : 'de'}tokenized already`,
    )
    .option('--rejects <file>', 'set bad rows aside in this file (mode 0600) and go on')
    .option('--url <url>', 'use a running service, with the key in CROUPIER_API_KEY')
    .addOption(
      new Option('--dev', 'use the key that `serve --dev` has in this folder; not for real data').conflicts(
        'url',
      ),
    )
    .option(
      '-q, --quiet',
      'no progress bar, and no summary unless it has a key version or rejects to report',
    );
  if (operation === 'tokenize')
    command.addOption(new Option('--append', 'add the rows to those that --output has').conflicts('again'));
  else command.option('--changed', 'go by the manifest though the file was sorted or filtered');
  addKeyingOptions(command, operation);
  addReadingOptions(command);
}

export function addReadingOptions(command: Command): void {
  command
    .optionsGroup('Where a file is ambiguous (a message names the one you need):')
    .addOption(
      new Option('--type <type>', 'default: by extension and content').choices(KINDS.map(({ type }) => type)),
    )
    .option('--encoding <name>', 'such as windows-1252')
    .option('--output-encoding <name>', "utf-8, utf-16le or utf-16be; default: the input's")
    .option('--delimiter <character>', 'or comma, semicolon, tab, pipe', delimiterFlag)
    .option('--no-quotes', 'quotes are ordinary characters')
    .option('--header-line <n>', 'the line that holds the header', (text) =>
      wholeNumber('--header-line', text, 100_000),
    )
    .addOption(new Option('--no-header', 'the first line is data').conflicts('headerLine'))
    .addOption(new Option('--title <action>', 'for lines above the header').choices(['keep', 'drop']))
    .option('--null <word>', 'a word that means "no value" and stays; repeatable', collect)
    .option('--trim', 'spaces around values and tweaks are padding')
    .option('--no-trim', 'spaces around tweaks count')
    .addOption(
      new Option('--formulas <action>', 'for tokens that start like one').choices(['escape', 'allow']),
    )
    .option('--quote-numbers', 'take JSON numbers as values, and write strings')
    .option('--allow-ragged', 'rows may lack cells at their end, or have empty ones to spare')
    .option('--allow-multiline', 'cells may hold lines that look like rows')
    .option('--allow-damage', 'take cells that a spreadsheet seems to have damaged, as in 4.11E+15')
    .option('--max-row-mib <n>', `default: ${DEFAULT_MAX_ROW_MIB}`, (text) =>
      wholeNumber('--max-row-mib', text, 128),
    );
}

function columnOf(text: string, operation: FileOperation): NamedColumn {
  const [, name, format, toFormat] = /^(.*\S.*)=([^=:]+)(?::([^=:]+))?$/s.exec(text) ?? [];
  if (name !== undefined && (toFormat === undefined || operation === 'retokenize'))
    return { name, format, toFormat };
  throw new SetupError(
    operation === 'retokenize'
      ? '--column takes NAME=FORMAT, or NAME=OLD:NEW to change the format, as in card=pan:pan-fast.'
      : '--column takes NAME=FORMAT, as in card=pan.',
  );
}

/** A side's own tweak flags stand in for the shared ones. */
function tweakOf(flags: FileFlags, side: 'from' | 'to'): Keying<never> {
  const own = { tweak: flags[`${side}Tweak`], tweakColumn: flags[`${side}TweakColumn`] };
  const { tweak, tweakColumn } = own.tweak === undefined && own.tweakColumn === undefined ? flags : own;
  if (tweak !== undefined && tweakColumn !== undefined) {
    throw new SetupError('Give a tweak or a tweak column, not both.');
  }
  return { tweak, tweakColumn };
}

const versionOf = (text: string | undefined) =>
  text === undefined ? undefined : wholeNumber('A key version', text, 2 ** 31 - 1);

export function runOf(operation: FileOperation, flags: FileFlags): FileRun {
  if (flags.mask !== undefined && flags.url === undefined) {
    throw new SetupError('--mask needs --url: only the service applies masks.');
  }
  const isText = flags.type === 'text';
  if (flags.find && !isText)
    throw new SetupError('--find goes with --type text. For a column of a table, give `find` in a policy.');
  if (flags.column && isText) throw new SetupError('Text has no columns. Say what to look for with --find.');
  if (operation === 'tokenize' && !flags.column && flags.policy === undefined && !isText) {
    throw new SetupError(
      'Say what to tokenize, with --policy or --column. `croupier scan FILE` writes a policy. For a log, give --type text.',
    );
  }
  if (flags.manifest === '-') throw new SetupError('--manifest needs a file.');
  if (flags.rejects === '-') throw new SetupError('--rejects needs a file: its rows are in clear.');
  const fromVersion = operation === 'tokenize' ? undefined : (flags.fromKeyVersion ?? flags.keyVersion);
  const toVersion = flags.toKeyVersion ?? flags.keyVersion;
  if (fromVersion === 'primary') {
    throw new SetupError('To read tokens, give the number of the key version that made them, not "primary".');
  }
  const to = {
    ...tweakOf(flags, 'to'),
    keyVersion: toVersion === 'primary' ? toVersion : versionOf(toVersion),
  } as const;
  return {
    ...readingOf(flags),
    mask: flags.mask,
    operation,
    columns: (flags.column ?? []).map((text) => columnOf(text, operation)),
    nulls: flags.null,
    from:
      operation === 'tokenize'
        ? undefined
        : { ...tweakOf(flags, 'from'), keyVersion: versionOf(fromVersion) },
    to: operation === 'detokenize' ? undefined : to,
  };
}
