/** Writes one file's rules as lines of YAML, each with its reason. */

import { Document, Scalar, visit } from 'yaml';
import { groupBy } from '../../maps.js';
import type { FieldDefinition } from '../../policies/schema.js';
import { countOf } from '../../tables/errors.js';
import { constantOf, fieldOf } from './choices.js';
import { LEFT_BY_FIND } from './classification.js';
import type { ColumnGroup, Groups } from './column-groups.js';
import { type Remark, remarkOn } from './remarks.js';
import {
  caseOf,
  definitionOf,
  type ProposedCase,
  type ProposedRule,
  type Section,
  sectionOf,
} from './rules.js';

export const MARK = 'CHECK';
/** For what is protected only to be safe, where marks for all of it would bury the others. */
export const GUESS = 'Unsure';

/** An entry of a section. It has several lines only if it has cases. */
export interface PolicyEntry {
  readonly section: Section;
  readonly path: string;
  readonly table: string;
  /** It goes under `patterns`. */
  readonly isPattern?: boolean;
  /** The key or the item, and what follows a key. */
  readonly bare: string;
  readonly lines: readonly string[];
}

/** A column's name must not end a comment and start a line of policy. */
export const oneLine = (text: string) => text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, ' ');

const asJson = (text: string) =>
  JSON.stringify(text).replace(
    /[\x7f-\x9f\u2028\u2029\ufeff]/g,
    (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** On one line. */
export function yamlOf(value: unknown): string {
  const document = new Document(value, { flow: true, aliasDuplicateObjects: false });
  const quoteOdd = (_: unknown, node: Scalar) => {
    if (typeof node.value === 'string' && (node.value !== oneLine(node.value) || node.value === '<<'))
      node.type = Scalar.QUOTE_DOUBLE;
  };
  visit(document, { Scalar: quoteOdd });
  return document
    .toString({ lineWidth: 0, blockQuote: false, doubleQuotedAsJSON: true })
    .trimEnd()
    .replace(/[\x7f-\x9f\u2028\u2029\ufeff]/g, (one) => asJson(one).slice(1, -1));
}

/** YAML allows a key of over 1,024 characters only on a line of its own. */
export const keyLines = (key: string, rest: string) =>
  yamlOf(key).length < 1000 ? [`${yamlOf(key)}:${rest}`] : [`? ${yamlOf(key)}`, `:${rest}`];

const isShift = ({ choice }: ColumnGroup) => {
  const spec = fieldOf(choice)?.spec;
  return spec !== undefined && 'shiftBackDays' in spec && !('shiftBackAtLeast' in spec);
};
const isPlainShift = ({ classification }: ColumnGroup) => Object.keys(classification.date ?? {}).length === 0;

function remarkOnAll(alike: readonly ProposedCase[]): Remark {
  const remarks = alike.map((one) => remarkOn(one.group, one.column));
  const remark = remarks.find(({ warnings }) => warnings.length > 0) ?? remarks[0];
  const reasons = new Set(remarks.map(({ reason }) => reason.replace(/;.*/s, '')));
  return alike.length === 1 ? remark : { ...remark, reason: [...reasons].slice(0, 3).join('; ') };
}

export class LineWriter {
  marks = 0;
  guesses = 0;
  /** The policy says once, at its head, what `find` can miss. */
  hasFinds = false;
  /** The built-in and an inline spec move one person's dates by different amounts, so they must not be mixed. */
  readonly #namesShift: boolean;
  readonly #isLarge: boolean;

  constructor(groups: Groups, mayNameShift = true) {
    this.#namesShift = mayNameShift && [...groups.values()].filter(isShift).every(isPlainShift);
    this.#isLarge = new Set([...groups.keys()].map(({ table }) => table)).size > 3;
  }

  commentOn({ reason, warnings: all, isGuess }: Remark): string {
    const warnings = this.#isLarge ? all.filter((one) => one !== LEFT_BY_FIND) : all;
    this.hasFinds ||= warnings.length < all.length;
    if (isGuess && this.#isLarge) {
      this.guesses++;
      return ` # ${GUESS}, so protected: ${oneLine(reason)}`;
    }
    if (warnings.length > 0) this.marks++;
    return ` # ${oneLine(warnings.length > 0 ? `${MARK}: ${reason}. ${warnings.join(' ')}` : reason)}`;
  }

  entryOf(rule: ProposedRule): PolicyEntry {
    const { section, path, column, group, cases, secretKey } = rule;
    if (cases) return this.#entryWithCases(rule, cases);
    const reason =
      section === 'empty'
        ? 'sessions or tokens, which are secrets'
        : column.jsonCells > 0
          ? countOf(column.jsonCells, 'cell')
          : 'so that it may hold any type';
    const warnings = secretKey
      ? [`${secretKey} is in a key, and can be neither erased nor made random.`]
      : [];
    return this.#plainEntry(
      { section, path, table: column.table, isPattern: column.isPattern },
      group && { group, column },
      group ? remarkOn(group, column) : { reason, warnings },
    );
  }

  #plainEntry(
    place: Omit<PolicyEntry, 'lines' | 'bare'>,
    own: ProposedCase | undefined,
    remark: Remark,
  ): PolicyEntry {
    const field = own && this.#definitionOf(own);
    const value =
      field?.format !== undefined && Object.keys(field).length === 1
        ? field.format
        : (field ?? (own && constantOf(own.group.choice)));
    const comment = this.commentOn(remark);
    if (value === undefined)
      return { ...place, bare: asJson(place.path), lines: [`- ${yamlOf(place.path)}${comment}`] };
    return {
      ...place,
      bare: `${asJson(place.path)}: ${JSON.stringify(value)}`,
      lines: keyLines(place.path, ` ${yamlOf(value)}${comment}`),
    };
  }

  /** Keys that get the same treatment share a line. `warning` is added to each. */
  casesOf(cases: readonly ProposedCase[], warning?: string): { written: object[]; lines: string[] } {
    const merged = [
      ...groupBy(cases, (one) => `${one.column.when?.key === undefined} ${this.#treatmentOf(one)}`).values(),
    ];
    const written = merged.map((alike) => caseOf(alike, this.#definitionOf(alike[0])));
    const lines = merged.map((alike, at) => {
      const remark = remarkOnAll(alike);
      const comment = this.commentOn(warning ? { reason: remark.reason, warnings: [warning] } : remark);
      return `- ${yamlOf(written[at])}${comment}`;
    });
    return { written, lines };
  }

  #entryWithCases({ path, column }: ProposedRule, cases: readonly ProposedCase[]): PolicyEntry {
    const place = { path, table: column.table };
    if (new Set(cases.map((one) => this.#treatmentOf(one))).size === 1)
      return this.#plainEntry({ ...place, section: sectionOf(cases[0].group) }, cases[0], remarkOnAll(cases));
    const { written, lines } = this.casesOf(cases);
    return {
      ...place,
      section: 'fields',
      bare: `${asJson(path)}: ${JSON.stringify(written)}`,
      lines: [...keyLines(path, ''), ...lines.map((line) => `  ${line}`)],
    };
  }

  #treatmentOf(one: ProposedCase): string {
    return JSON.stringify(this.#definitionOf(one) ?? one.group.choice);
  }

  #definitionOf({ group, column }: ProposedCase): FieldDefinition | undefined {
    const definition = definitionOf(group, column);
    if (!definition || !isShift(group) || !this.#namesShift) return definition;
    const { spec, ...rest } = definition;
    return { format: 'date-shift-back', ...rest };
  }
}
