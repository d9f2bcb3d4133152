/** National ids and other checked codes. Their shapes are too common to be taken without a label. */
import { DASH, END, GROUPED_SSN, SPACE } from '../digit-shapes.js';
import type { Kind, Wanted } from '../kinds.js';
import { AFTER_LABEL, inAnyCase, type Label, labelOf } from '../labels.js';
import { isTaken, type Reading } from '../match.js';
import { endOf, type FinderPass, leadUpTo, type Shape, WORD } from '../scan.js';

export interface IdRule {
  readonly label: Label;
  /** Sticky. */
  readonly shape: RegExp;
}

const GAP = `[${SPACE}./${DASH}]?`;
const digits = (count: number | string) => `\\d(?:${GAP}\\d){${count}}`;
const rule = (words: string, shape: string): IdRule => ({
  label: labelOf(`(?<![A-Za-z])${inAnyCase(words)}${AFTER_LABEL}`),
  shape: new RegExp(`(?:${shape})${END}`, 'y'),
});

export const ID_RULES: ReadonlyMap<Kind, IdRule> = new Map<Kind, IdRule>([
  ['id:br-cpf', rule('cpf', digits(10))],
  ['id:br-cnpj', rule('cnpj', '[0-9A-Z]{2}\\.?[0-9A-Z]{3}\\.?[0-9A-Z]{3}/?[0-9A-Z]{4}-?\\d\\d')],
  ['id:ca-sin', rule('sin|nas|social[ _-]?insurance', digits(8))],
  ['id:es-dni', rule('dni|nie|nif', `(?:[A-Za-z]-?|\\d)\\d\\.?\\d{3}\\.?\\d{3}[ -]?[A-Za-z]`)],
  ['id:in-aadhaar', rule('aadhaa?r(?: card)?|uidai', digits(11))],
  ['id:nl-bsn', rule('bsn|burgerservice|sofi', digits('7,8'))],
  ['id:uk-nhs', rule('nhs', digits(9))],
  ['id:us-npi', rule('npi|national provider identifier', digits(9))],
  ['id:us-routing', rule('routing(?: transit)?|aba|rtn', digits(8))],
  ['id:imei', rule('imei(?:sv|[12])?', digits('13,15'))],
  ['id:vin', rule('vehicle identification|chassis|vin', '[0-9A-Za-z]{17}')],
]);

const START = new RegExp(`(?<![${WORD}])`, 'y');

export type IdTest = (text: string, span: Shape) => boolean;

/** Such a span is left to the later passes: an SSN or a phone number may stand under `SIN` or `NHS`. */
export const falseIdTest =
  (wanted: Wanted, reading: Reading): IdTest =>
  (text, { start, end, kind }) => {
    const format = kind?.startsWith('id:') && wanted.get(kind);
    if (!format) return false;
    // By its grouping, since one SSN in ten passes an id's check, and so does one token in ten.
    const isSsn = wanted.has('ssn') && endOf(GROUPED_SSN, text, start) === end;
    return isSsn || !isTaken(text.slice(start, end), format, reading);
  };

export function idPass(wanted: Wanted, isFalseId: IdTest): FinderPass | undefined {
  const rules = [...ID_RULES].filter(([kind]) => wanted.has(kind));
  if (rules.length === 0) return undefined;
  return {
    anchor: /(?<![0-9A-Za-z])[0-9A-Za-z]/g,
    shapeAt(text, start, floor) {
      if (endOf(START, text, start) === 0) return undefined;
      for (const [kind, { shape, label }] of rules) {
        const span = { start, end: endOf(shape, text, start), kind };
        if (span.end > 0 && label(leadUpTo(text, start, floor)) && !isFalseId(text, span)) return span;
      }
      return undefined;
    },
  };
}
