/** Words beside a number that say what it is. */
import { endingIn, endOf } from './scan.js';

/** The `i` flag would bring in the runtime's tables for the words that are not ASCII. */
export const inAnyCase = (words: string) =>
  `(?:${words.replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`)})`;

const ESCAPE = '\\\\[nrt]';
const NUMBER_WORDS = 'number|nummer|num|no|nr|[号號][码碼]?|番号|번호';

/** As in `Phone number (home) is: `, `"phones": ["` and `電話番号は`. */
export const AFTER_LABEL =
  `(?:[ ._-]{0,2}${inAnyCase(NUMBER_WORDS)})?[sS]?(?: ?\\([A-Za-z ]{1,16}\\))?` +
  `(?: ${inAnyCase('is|was|ist|est|es|me|us|at|on')}){0,2}[是为為はが는은]?` +
  `(?:[ \\t\\r\\n\\u00a0\\u3000"'\`.:=#*_>|(\\[\\\\\\uff1a\\u2013\\u2014-]|${ESCAPE}){0,8}`;

/** Narrow, since what follows stays in clear: `order at` or a new line can lead to a phone number. */
const AFTER_ORDER_LABEL =
  `(?:[ _-]?${inAnyCase(`${NUMBER_WORDS}|id|ref`)}\\.?)?(?: ${inAnyCase('is|was')})?[是为為は]?` +
  `[ \\t\\u00a0"':=#*_\\uff1a-]{0,6}`;

/** Tests whether a lead ends with the label. */
export interface Label {
  (lead: string): boolean;
  /** The end of the lead that is the label, or nothing. */
  textIn(lead: string): string;
}

export function labelOf(source: string, flags = ''): Label {
  const isAfter = endingIn(source, flags);
  const atEnd = new RegExp(`(?:${source})$`, flags);
  return Object.assign(isAfter, { textIn: (lead: string) => (isAfter(lead) && atEnd.exec(lead)?.[0]) || '' });
}

/** `endings` count at the end of a longer word too, as in `homePhone`. `words` would not be safe there: `hotel`. */
export function label(endings: string, words: string, after = AFTER_LABEL): Label {
  const source = `(?:${inAnyCase(endings)}|(?<![A-Za-z](?<!${ESCAPE}))${inAnyCase(words)})${after}`;
  return labelOf(source);
}

export const isAfterSsnLabel = label('ssn|social[ _-]?security', 'ss#|social|itin|tin|tax[ _-]?id');

const CHINESE_CARD = '卡[号號]|[银銀]行卡';
export const isAfterChineseCardLabel = endingIn(`(?:${CHINESE_CARD})${AFTER_LABEL}`);
export const isAfterCardLabel = label(`card|${CHINESE_CARD}|カード|카드`, 'cc|pan|visa|amex');

export const isAfterPhoneLabel = label(
  'phone|mobile|tel(?:e|é|É)fo(?:n|ne|no|on)|whatsapp|msisdn|t[éÉ]l|[тТ]ел(?:ефон)?|' +
    '电话|電話|手[机機]|携帯|联系方式|連絡先|전화|휴대폰|연락처',
  'tel|ph|mob|mobil|m(?:o|ó|Ó)vil|cell|celular|cellulare|handy|portable|fax|call|dial|contact|desk|office|' +
    '(?:reach|text) (?:me|us)|my number',
);

/** What follows these is an order's number, or the status and size in a web server's log. */
export const isAfterOrderLabel = label(
  'http/[0-9.]{1,3}|订单|訂單|注文|주문',
  'order|invoice|tracking|serial|sku|isbn|imei|bestell|rechnungs',
  AFTER_ORDER_LABEL,
);

/** As in a signature: `555 0132 (home)`. With more on its line, the word may be about what follows. */
const PHONE_LABEL_AFTER = new RegExp(
  `[ -]\\(?${inAnyCase('office|home|work|mobile|cell|fax')}(?:[),;\\r\\n\\\\]|$)`,
  'y',
);
export const isBeforePhoneLabel = (text: string, end: number): boolean =>
  endOf(PHONE_LABEL_AFTER, text, end) > 0;
