/** National ids and other checked codes. Their shapes are too common to be taken without a label. */
import { DASH, END, SPACE } from '../digit-shapes.js';
import type { Kind, Wanted } from '../kinds.js';
import { AFTER_LABEL, inAnyCase, type Label, labelOf } from '../labels.js';
import { endOf, type FinderPass, leadUpTo, WORD } from '../scan.js';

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

export function idPass(wanted: Wanted): FinderPass | undefined {
  const rules = [...ID_RULES].filter(([kind]) => wanted.has(kind));
  if (rules.length === 0) return undefined;
  return {
    anchor: /(?<![0-9A-Za-z])[0-9A-Za-z]/g,
    shapeAt(text, start, floor) {
      if (endOf(START, text, start) === 0) return undefined;
      for (const [kind, { shape, label }] of rules) {
        const end = endOf(shape, text, start);
        if (end > 0 && label(leadUpTo(text, start, floor))) return { start, end, kind };
      }
      return undefined;
    },
  };
}
