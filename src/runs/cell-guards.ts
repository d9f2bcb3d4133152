/** What files add to the rules for a value: padding, and the damage that spreadsheets do. */

import type { Cell, RowError } from '../tables/kind.js';
import { unescapeFormula } from '../tables/text/formulas.js';
import type { Failure, FormatFacts } from './backends/backend.js';
import { evidentDamage, likelyDamage } from './damage.js';
import type { FileRun } from './file-run.js';

const NULL_WORDS = /^(?:null|nil|none|nan|n\/?a|#n\/a|\\N|-+|\?)$/i;
const NOT_UNICODE = { cause: 'It has a lone surrogate, which is not Unicode text.' };
const ALLOW_DAMAGE = 'Only if the column really holds such numbers, give --allow-damage.';
const IS_NUMBER: RowError = {
  cause:
    'It is a JSON number, which may have lost leading zeros and cannot hold a token that has some. ' +
    'Give --quote-numbers to take its digits as they stand and write a string.',
  suggestedFlags: { quoteNumbers: true },
};

export const isNullWord = (text: string) => text.length <= 8 && NULL_WORDS.test(text.trim());

export const unpadded = (text: string, run: FileRun) => (run.trim ? text.trim() : text);

function errorIn(text: string, checksDamage: boolean): RowError | undefined {
  if (!text.isWellFormed()) return NOT_UNICODE;
  const damage = checksDamage && evidentDamage(text);
  return damage ? { cause: `${damage} ${ALLOW_DAMAGE}`, suggestedFlags: { allowDamage: true } } : undefined;
}

export function errorInValue(text: string, { literal, field }: Cell, run: FileRun): RowError | undefined {
  if (literal === 'boolean') return { cause: 'It holds true or false, not a string.' };
  if (literal === 'number' && !run.quoteNumbers && !field.takesNumbers) return IS_NUMBER;
  // A token can look damaged by chance, so tokens are only examined once their format refuses them.
  return errorIn(text, run.operation === 'tokenize' && !run.allowDamage && !field.takesNumbers);
}

/** No format checks a tweak, and a wrong one gives a wrong result in silence. */
export function errorInTweak(tweak: string, { literal }: Cell, run: FileRun): RowError | undefined {
  if (literal === 'boolean') return { cause: 'It holds true or false, not a string.' };
  if (run.trim !== undefined || tweak === tweak.trim()) return errorIn(tweak, !run.allowDamage);
  return {
    cause: 'The tweak has spaces around it. Give --trim to ignore them or --no-trim to count them.',
    suggestedFlags: { trim: true },
  };
}

/** The result with the padding that `--trim` took off the cell. */
export function padded(result: string, value: string, run: FileRun): string | RowError {
  if (!run.trim) return result;
  if (run.operation !== 'detokenize' && result !== result.trim()) {
    return { cause: 'The token starts or ends with a space, which --trim would lose on the way back.' };
  }
  return (
    value.slice(0, value.length - value.trimStart().length) + result + value.slice(value.trimEnd().length)
  );
}

function layoutHint({ code }: Failure, spec: FormatFacts['spec'] | undefined): string | undefined {
  if ((spec?.type !== 'date' && spec?.type !== 'timestamp') || code === 'out_of_range') return undefined;
  const layout = spec.layout ?? 'YYYY-MM-DD, with or without a time';
  return (
    `This format reads dates as ${layout}. For another layout, define a format such as ` +
    `{ type: ${spec.type}, layout: MM/DD/YYYY } in the config file, or give it as the spec of a field in a policy.`
  );
}

/** A format's refusal of `text`, with what may lie behind it. */
export function explained(
  failure: Failure,
  text: string,
  spec: FormatFacts['spec'] | undefined,
  run: FileRun,
): RowError {
  let hint = likelyDamage(text, failure.code, spec?.type);
  if (isNullWord(text)) hint = 'If this word stands for "no value", name it with --null.';
  else if (run.operation !== 'tokenize' && text !== unescapeFormula(text)) {
    hint = 'If the file was written with --formulas escape, give that again.';
  } else if (text !== text.trim() && ['invalid_character', 'invalid_value'].includes(failure.code)) {
    hint ??= 'It has spaces around it, which --trim leaves out.';
  }
  hint ??= layoutHint(failure, spec);
  return { cause: hint ? `${failure.detail} ${hint}` : failure.detail };
}
