/** What spreadsheets do to numbers. */
import type { ErrorCode } from '../errors.js';

const EXPORT_AGAIN = 'Export the data again with this column as text.';

/** Damage that some formats would accept: an SSN that lost a zero and gained ".0" has nine digits again. */
export function evidentDamage(text: string): string | undefined {
  if (!/[.,+]/.test(text)) return undefined;
  if (/^\s*\d(?:[.,]\d+)?E\+\d\d\s*$/i.test(text)) {
    return `A spreadsheet seems to have put this number in scientific notation, which loses digits. ${EXPORT_AGAIN}`;
  }
  if (/^\s*\d{7,}[.,]00?\s*$/.test(text)) {
    return `A spreadsheet or data frame seems to have made this a decimal number, which loses leading zeros. ${EXPORT_AGAIN}`;
  }
  return undefined;
}

/** What may lie behind the refusal of `text` by a format of this `type`. */
export function likelyDamage(text: string, code: ErrorCode, type: string | undefined): string | undefined {
  const bare = text.trim();
  if (code === 'invalid_length' && type === 'ssn' && /^[1-9]\d{4,7}$/.test(bare)) {
    return `A spreadsheet may have dropped its leading zeros. ${EXPORT_AGAIN}`;
  }
  if (code === 'invalid_checksum' && /^\d{15}0{1,4}$/.test(bare)) {
    return `A spreadsheet may have rounded it: they keep 15 digits and put zeros for the rest. ${EXPORT_AGAIN}`;
  }
  if (code === 'invalid_value' && (type === 'date' || type === 'timestamp') && /^\d{5}$/.test(bare)) {
    return `A spreadsheet may have turned the date into its count of days. ${EXPORT_AGAIN}`;
  }
  if (/^\d{1,3}(?:,\d{3}){2,}$/.test(bare)) {
    return `A spreadsheet seems to have added thousands separators. ${EXPORT_AGAIN}`;
  }
  if (/^(?:#{3,}|#[A-Z/0]+[!?])$/.test(bare))
    return `The cell holds a spreadsheet's error mark. ${EXPORT_AGAIN}`;
  if (/^(?:'\d|=".*"$)/.test(bare)) {
    return 'The cell has the apostrophe or ="..." that makes a spreadsheet keep it as text. Export it without.';
  }
  return evidentDamage(text);
}
