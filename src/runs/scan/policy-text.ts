/** Writes the choices as a policy file. */
import { groupBy } from '../../maps.js';
import { countOf } from '../../tables/errors.js';
import type { ReadingOptions } from '../../tables/reading.js';
import type { ScannedColumn } from './column.js';
import type { ColumnGroup, Groups } from './column-groups.js';
import { firstLineOf } from './first-line.js';
import { namesPeople } from './headers.js';
import { STAGING_PASSWORD } from './password-hashes.js';
import { GUESS, keyLines, LineWriter, MARK, oneLine, type PolicyEntry, yamlOf } from './policy-lines.js';
import { READING_REMARKS, setsPassword } from './remarks.js';
import { proposedRules, SECTIONS, type Section } from './rules.js';
import type { ScannedFile } from './scanned-file.js';

export interface Proposal {
  /** YAML. */
  readonly text: string;
  readonly rows: number;
  /** The columns that get each treatment. */
  readonly tokenized: number;
  readonly kept: number;
  /** Also those that are set, and the tables that are emptied. */
  readonly erased: readonly string[];
  /** Every user's in the copy, if the policy sets it. */
  readonly password?: string;
  /** How many lines are marked for the user. */
  readonly marks: number;
  /** How many more protect a column only to be safe. */
  readonly guesses: number;
  readonly warnings: readonly string[];
}

export interface Wording {
  readonly isByName: boolean;
  readonly isForStaging: boolean;
  readonly isIndexFull: boolean;
}

export const STAGING_COMMAND = 'croupier scan --for staging';
const TOO_MANY =
  'There are too many protected values to look for them all in other columns. Check the copy with croupier verify.';

export const indented = (lines: readonly string[], by = '  ') => lines.map((line) => line && by + line);

function warningsOn(file: ScannedFile): string[] {
  const { unreadable, isSampled, hasValuesAsKeys } = file;
  return [
    firstLineOf(file) === 'unclear' &&
      'The first line was taken for the header. If it is data, it would stay in clear: scan again with --no-header.',
    hasValuesAsKeys &&
      'Some keys of the rows are data. The policy erases what they hold, which cannot be read back.',
    unreadable &&
      `${countOf(unreadable.count, 'row')} cannot be read under any policy. Mend the file, or tokenize it with --rejects. ${unreadable.first}`,
    isSampled &&
      'Only the first rows were read. Later ones may be rejected, or hold personal data in a kept column.',
  ].filter((warning) => typeof warning === 'string');
}

function readingLines({ reading, given }: ScannedFile, writer: LineWriter): string[] {
  return (Object.keys(reading).sort() as (keyof ReadingOptions)[]).map((name) => {
    const found = READING_REMARKS[name] ?? { reason: 'as found', warnings: [] };
    return `${name}: ${yamlOf(reading[name])}${writer.commentOn(name in given ? { reason: 'as you gave it', warnings: [] } : found)}`;
  });
}

/** The long sections go table by table, with a blank line between. */
function sectionLines(section: Section, entries: readonly PolicyEntry[]): string[] {
  const byTable = [...groupBy(entries, ({ table }) => table).values()];
  const hasGaps = section === 'fields' || section === 'keep';
  return byTable.flatMap((own, at) => [
    ...(hasGaps && at > 0 ? [''] : []),
    ...own.flatMap(({ lines }) => lines),
  ]);
}

const under = (name: string, lines: readonly string[]) =>
  lines.length > 0 ? [`${name}:`, ...indented(lines)] : [];

const sectionsOf = (entries: readonly PolicyEntry[]) =>
  SECTIONS.flatMap((name) =>
    under(
      name,
      sectionLines(
        name,
        entries.filter(({ section }) => section === name),
      ),
    ),
  );

export const patternLines = (entries: readonly PolicyEntry[]) =>
  under('patterns', sectionsOf(entries.filter(({ isPattern }) => isPattern)));

/** A framework's own table is kept by one line. */
export function entriesOf(
  file: ScannedFile,
  groups: Groups,
  writer: LineWriter,
  isWanted = (_column: ScannedColumn) => true,
): PolicyEntry[] {
  const byTable = groupBy(proposedRules(file, groups), ({ column }) => column.table);
  return [...byTable].flatMap(([table, all]): PolicyEntry[] => {
    const rules = all.filter(({ column }) => isWanted(column));
    const { group, column } = all[0];
    if (
      !table ||
      !group?.members.find((one) => one.column === column)?.table.isFramework ||
      rules.length < all.length
    )
      return rules.map((rule) => writer.entryOf(rule));
    return [
      {
        section: 'keep',
        path: table,
        table,
        bare: JSON.stringify(table),
        lines: [`- ${yamlOf(table)} # a framework's own table`],
      },
    ];
  });
}

function linesOf(file: ScannedFile, entries: readonly PolicyEntry[], writer: LineWriter): string[] {
  const warnings = warningsOn(file).map((warning) => `${MARK}: ${warning}`);
  writer.marks += warnings.length;
  const unlisted = {
    reason: 'some keys of the rows are data',
    warnings: ['What they hold is erased, and the keys themselves stay in clear.'],
  };
  return [
    ...[`${countOf(file.rows, 'row')}: ${file.description}.`, ...warnings].map(
      (line) => `# ${oneLine(line)}`,
    ),
    ...under('read', readingLines(file, writer)),
    ...sectionsOf(entries.filter(({ isPattern }) => !isPattern)),
    ...patternLines(entries),
    ...(file.hasValuesAsKeys ? [`unlisted: erase${writer.commentOn(unlisted)}`] : []),
  ];
}

function headOf(
  writer: LineWriter,
  password: string | undefined,
  { isForStaging, isIndexFull }: Wording,
): string[] {
  const lines = [
    `Proposed by \`${isForStaging ? STAGING_COMMAND : 'croupier scan'}\`. Read it before you use it, and above all the lines marked ${MARK}.`,
    'Columns under fields get tokens, those under keep stay in clear, and those under erase are lost.',
    writer.guesses > 0 &&
      `Lines marked ${GUESS} protect what may not be personal. If it is not, move it to keep.`,
    writer.hasFinds && 'In free text, find can miss a name or a date that no protected column has.',
    password && `In the copy, every user has the password ${password}. Let only developers reach it.`,
    isIndexFull && `${MARK}: ${TOO_MANY}`,
  ];
  return lines.flatMap((line) => (line ? `# ${line}` : []));
}

/** If another column has the known password, one with a single value is a leftover that nothing reads. */
function passwordWarnings(groups: Groups, destroyed: ReadonlySet<string>, hasPassword: boolean): string[] {
  const isLost = ([{ path, table, header, sketch }, group]: [ScannedColumn, ColumnGroup]) =>
    sketch.distinct > Number(hasPassword) &&
    destroyed.has(path) &&
    !setsPassword(group) &&
    namesPeople(table) &&
    /pass(?:word|wd)?(?: hash| digest)?$/.test(header.words);
  const opening = hasPassword ? 'Some users get no password' : 'Nobody can log in to the copy';
  return [...groups]
    .filter(isLost)
    .map(([{ path }]) =>
      oneLine(`${opening}: the hashes in ${path} are of no known scheme. Set it to a hash of your own.`),
    );
}

/** What a scan would protect, and cannot. */
function clearWarnings(groups: Groups, kept: ReadonlySet<string>): string[] {
  const left = [...groups].filter(
    ([{ path, values }, { classification, wasRaised }]) =>
      kept.has(path) && values > 0 && (wasRaised || !['nothing', 'reference'].includes(classification.holds)),
  );
  const paths = left.map(([{ path }]) => path).join(', ');
  return paths ? [oneLine(`These may be personal, and stay in clear. Their lines say why: ${paths}.`)] : [];
}

/** All but the text. */
export function summaryOf(
  files: readonly ScannedFile[],
  groups: Groups,
  entries: readonly PolicyEntry[],
  writer: LineWriter,
  wording: Wording,
): Omit<Proposal, 'text'> {
  const having = (...sections: Section[]) =>
    entries.filter(({ section }) => sections.includes(section)).map(({ path }) => path);
  const set = new Set(having('set'));
  const hasPassword = [...groups].some(([{ path }, group]) => set.has(path) && setsPassword(group));
  const erasedCases = entries.filter(
    ({ section, lines }) =>
      section === 'fields' && lines.some((line) => / (?:erase: true }|set: )/.test(line)),
  );
  return {
    rows: files.reduce((sum, { rows }) => sum + rows, 0),
    tokenized: having('fields').length,
    kept: having('keep').length,
    erased: [...having('erase', 'set', 'empty'), ...erasedCases.map(({ path }) => `some of ${path}`)].map(
      oneLine,
    ),
    password: hasPassword ? STAGING_PASSWORD : undefined,
    marks: writer.marks,
    guesses: writer.guesses,
    warnings: [
      ...files.flatMap((file) =>
        warningsOn(file).map((one) => (wording.isByName ? `${file.source.name}: ${one}` : one)),
      ),
      ...clearWarnings(groups, new Set(having('keep'))),
      ...(wording.isIndexFull ? [TOO_MANY] : []),
      ...(wording.isForStaging ? passwordWarnings(groups, new Set(having('erase', 'set')), hasPassword) : []),
    ],
  };
}

/** `entries` are the file's own. */
export const namedLines = (file: ScannedFile, entries: readonly PolicyEntry[], writer: LineWriter) => [
  ...keyLines(file.source.name, ''),
  ...indented(linesOf(file, entries, writer)),
];

export function proposalOf(files: readonly ScannedFile[], groups: Groups, wording: Wording): Proposal {
  const writer = new LineWriter(groups);
  const entries = files.map((file) => entriesOf(file, groups, writer));
  const body = wording.isByName
    ? ['files:', ...indented(files.flatMap((file, at) => namedLines(file, entries[at], writer)))]
    : linesOf(files[0], entries[0], writer);
  const summary = summaryOf(files, groups, entries.flat(), writer, wording);
  return { ...summary, text: [...headOf(writer, summary.password, wording), '', ...body, ''].join('\n') };
}
