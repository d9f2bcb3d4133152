/** Writes the choices as a policy file. */
import { Document, Pair, Scalar, YAMLMap, YAMLSeq } from 'yaml';
import type { FieldDefinition } from '../../policies/schema.js';
import { countOf } from '../../tables/errors.js';
import type { ReadingOptions } from '../../tables/reading.js';
import type { ScannedColumn } from './column.js';
import type { ColumnGroup } from './column-groups.js';
import { firstLineOf } from './first-line.js';
import { READING_REMARKS, type Remark, remarkOn } from './remarks.js';
import type { ScannedFile } from './scanned-file.js';

export interface Proposal {
  /** YAML. */
  readonly text: string;
  readonly rows: number;
  /** The columns that get each treatment. */
  readonly tokenized: number;
  readonly kept: number;
  readonly erased: readonly string[];
  /** How many lines are marked for the user. */
  readonly marks: number;
  readonly warnings: readonly string[];
}

export const MARK = 'CHECK';

const HEAD = ` Proposed by \`croupier scan\`. Read it before you use it, and above all the lines marked ${MARK}.
 Columns under fields get tokens, those under keep stay in clear, and those under erase are lost.`;

/** A column's name must not end a comment and start a line of policy. */
const oneLine = (text: string) => text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, ' ');

function textOf(text: string): Scalar {
  const scalar = new Scalar(text);
  if (text !== oneLine(text) || text === '<<') scalar.type = Scalar.QUOTE_DOUBLE;
  return scalar;
}

const isShift = ({ choice }: ColumnGroup) => typeof choice === 'object' && choice.tweakField !== undefined;
const isPlainShift = ({ classification }: ColumnGroup) => Object.keys(classification.date ?? {}).length === 0;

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

class PolicyWriter {
  readonly document = new Document();
  marks = 0;
  /** `date-shift` and an inline spec move one person's dates by different amounts, so they must not be mixed. */
  readonly #namesShift: boolean;

  constructor(private readonly groups: ReadonlyMap<ScannedColumn, ColumnGroup>) {
    this.#namesShift = [...groups.values()].filter(isShift).every(isPlainShift);
  }

  entryOf(file: ScannedFile): YAMLMap {
    const sections = {
      read: this.#readingOf(file),
      fields: new YAMLMap(),
      keep: new YAMLSeq(),
      erase: new YAMLSeq(),
    };
    for (const [path, column] of file.columns) {
      const group = this.groups.get(column) as ColumnGroup;
      const { choice } = group;
      const remark = remarkOn(group, column);
      if (typeof choice === 'string') sections[choice].items.push(this.#line(path, remark));
      else
        sections.fields.items.push(new Pair(textOf(path), this.#line(this.#fieldOf(group, choice), remark)));
    }
    const entry = new YAMLMap();
    for (const [name, section] of Object.entries(sections))
      if (section.items.length > 0) entry.set(name, section);
    if (file.hasValuesAsKeys) {
      const warnings = ['What they hold is erased, and the keys themselves stay in clear.'];
      entry.set('unlisted', this.#line('erase', { reason: 'some keys of the rows are data', warnings }));
    }
    const about = `${countOf(file.rows, 'row')}: ${file.description}.`;
    const warnings = warningsOn(file).map((warning) => `${MARK}: ${warning}`);
    this.marks += warnings.length;
    entry.commentBefore = [about, ...warnings].map((line) => ` ${oneLine(line)}`).join('\n');
    return entry;
  }

  #readingOf({ reading, given }: ScannedFile): YAMLMap {
    const map = new YAMLMap();
    for (const name of Object.keys(reading).sort() as (keyof ReadingOptions)[]) {
      const found = READING_REMARKS[name] ?? { reason: 'as found', warnings: [] };
      map.set(
        name,
        this.#line(reading[name], name in given ? { reason: 'as you gave it', warnings: [] } : found),
      );
    }
    return map;
  }

  #fieldOf(group: ColumnGroup, choice: FieldDefinition): string | FieldDefinition {
    const field: FieldDefinition = {
      ...(isShift(group) && this.#namesShift
        ? { format: 'date-shift', tweakField: choice.tweakField }
        : choice),
      ...([...group.tallies.values()].some(({ dirty }) => dirty > 0) && { otherwise: 'words' }),
      ...(group.nulls.length > 0 && !choice.find && { nulls: [...group.nulls] }),
    };
    return field.format !== undefined && Object.keys(field).length === 1 ? field.format : field;
  }

  #line(value: unknown, { reason, warnings }: Remark) {
    const node =
      typeof value === 'string'
        ? textOf(value)
        : this.document.createNode(value, { flow: true, aliasDuplicateObjects: false });
    if (warnings.length > 0) this.marks++;
    node.comment = ` ${oneLine(warnings.length > 0 ? `${MARK}: ${reason}. ${warnings.join(' ')}` : reason)}`;
    return node;
  }
}

export function proposalOf(
  files: readonly ScannedFile[],
  groups: ReadonlyMap<ScannedColumn, ColumnGroup>,
  isByName: boolean,
): Proposal {
  const writer = new PolicyWriter(groups);
  const { document } = writer;
  const byName = new YAMLMap();
  for (const file of files) byName.items.push(new Pair(textOf(file.source.name), writer.entryOf(file)));
  document.contents = isByName ? document.createNode({ files: byName }) : (byName.items[0].value as YAMLMap);
  document.commentBefore = HEAD;
  const having = (choice: string) =>
    [...groups].filter(([, group]) => group.choice === choice).map(([{ path }]) => path);
  const [kept, erased] = [having('keep'), having('erase')];
  return {
    text: document.toString({ lineWidth: 0, blockQuote: false, doubleQuotedAsJSON: true }),
    rows: files.reduce((sum, { rows }) => sum + rows, 0),
    tokenized: groups.size - kept.length - erased.length,
    kept: kept.length,
    erased: erased.map(oneLine),
    marks: writer.marks,
    warnings: files.flatMap((file) =>
      warningsOn(file).map((one) => (isByName ? `${file.source.name}: ${one}` : one)),
    ),
  };
}
