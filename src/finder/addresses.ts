/** The second and third passes. An address's token has another length, so no later rule may look into one. */
import { labelOf } from './labels.js';
import { endingIn, endOf, type FinderPass, leadUpTo, WORD, WORD_START } from './scan.js';

const HEX = '[0-9A-Fa-f]';
const GROUP = `${HEX}{1,4}`;
const DOTTED = '\\d{1,3}(?:\\.\\d{1,3}){3}';

const IPV6 = new RegExp(
  WORD_START +
    `(?:${HEX}{4}(?:::?${GROUP}){0,15}(?:::?${DOTTED}|::)?|${GROUP}(?::${GROUP}){7}|::[Ff]{4}:${DOTTED})` +
    `(?![${WORD}]|::?${GROUP}(?![${WORD}]))`,
  'y',
);

/** The last group of `123-45-6789::next`. */
const isInNumber = endingIn('\\d[.-]');

const isWhole = (address: string) =>
  address.includes('::') || address.split(':').length >= (address.includes('.') ? 7 : 8);

export const ipv6Pass: FinderPass = {
  anchor: /:/g,
  shapeAt(text, colon, floor) {
    for (let start = Math.max(floor, colon - 4); start <= colon; start++) {
      const end = endOf(IPV6, text, start);
      if (end > colon && isWhole(text.slice(start, end)) && !isInNumber(leadUpTo(text, start, floor)))
        return { start, end, kind: 'ip' };
    }
    return undefined;
  },
};

const IPV4 = new RegExp(`${WORD_START}(?<!\\+|\\d\\.)${DOTTED}(?![${WORD}]|\\.\\d)`, 'y');

/** `version 1.2.3.4`, `Chrome/120.0.0.0`, `lxml==4.9.3.1`. */
export const isAfterVersionWord = labelOf(
  `(?:version|(?<![a-z])(?:v|ver|build|release|firmware|kernel|rev|revision|section|oid))[ "'.:=#]{1,4}`,
  'i',
);
/** But not a filter such as `ip.addr==10.0.0.1`. */
const isAfterProduct = endingIn('[A-Z][a-z]{1,23}/|(?<!(?<![a-z])ip|addr|address|src|dst|host)[=~]=');
/** `1.2.3.4-beta`, `1.2.3.4-2`, `1.2.3.4.jar`. */
const VERSION_ENDING =
  /[-.+~](?:alpha|beta|rc|dev|snapshot|final|release|jar|tar|tgz|zip|exe|dll|el\d)(?![a-z])|-\d(?![\d.])/iy;

export const ipv4Pass: FinderPass = {
  anchor: /(?<!\D)\./g,
  shapeAt(text, dot, floor) {
    for (let start = dot - 1; start >= Math.max(floor, dot - 3); start--) {
      const end = endOf(IPV4, text, start);
      if (end <= dot) continue;
      const lead = leadUpTo(text, start, floor);
      const isVersion =
        isAfterVersionWord(lead) || isAfterProduct(lead) || endOf(VERSION_ENDING, text, end) > 0;
      return { start, end, kind: isVersion ? undefined : 'ip' };
    }
    return undefined;
  },
};
