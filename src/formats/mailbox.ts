import { z } from 'zod';
import { CroupierError } from '../errors.js';
import { codePointsOf, textOf } from './alphabet.js';
import {
  commonOptions,
  domainTooLarge,
  type Format,
  formatType,
  invalidCharacter,
  type Role,
  requireLength,
} from './format.js';
import { mixedRadix, uniformSize } from './symbols.js';
import { characterOf, fold } from './words/characters.js';
import { normalCodesOf } from './words/nfc.js';
import { readShape, rolesOfCodes } from './words/reading.js';

const mailboxSpec = z.strictObject({
  type: z.literal('mailbox'),
  keepDomain: z.boolean().default(true),
  ...commonOptions,
});

// Wherever a symbol is hidden, these take all of its class alike, so they take a token if they take its value.
const LOCAL_PART =
  /^(?:[\w!#$%&'*+/=?^`{|}~\x80-\uffff-]+(?:\.[\w!#$%&'*+/=?^`{|}~\x80-\uffff-]+)*|"(?:[^"\\]|\\[ -~])+")$/;
const DOMAIN = /^(?!-)[A-Za-z0-9\x80-\uffff-]+(?<!-)(?:\.(?!-)[A-Za-z0-9\x80-\uffff-]+(?<!-))+$/;
/** Strict, so that a name or number which runs on from the address is not kept as part of its domain. */
const LAST_LABEL = /^(?:[A-Za-z]{2,}|[\x80-\u{10ffff}]{2,}|[Xx][Nn]--.+)$/u;
const BEYOND_ASCII = /[\x80-\uffff]/;

const MAX_ADDRESS_BYTES = 254;
const MAX_LOCAL_BYTES = 64;
const MAX_LABEL_CHARACTERS = 63;

const isStray = (code: number) => code < 0x20 || (code > 0x7e && characterOf(code) === 'separator');

/** A UTF-16 unit takes at most three bytes, so most texts need no count. */
const hasMoreBytes = (text: string, most: number) => 3 * text.length > most && Buffer.byteLength(text) > most;

function checkAddress(address: string, codes: readonly number[]): void {
  const stray = codes.findIndex(isStray);
  if (stray >= 0) throw invalidCharacter(stray, 'a letter, a digit or ASCII punctuation');
  if (hasMoreBytes(address, MAX_ADDRESS_BYTES)) {
    throw new CroupierError('invalid_length', `An email address has at most ${MAX_ADDRESS_BYTES} bytes.`);
  }
  const at = address.lastIndexOf('@');
  const local = address.slice(0, Math.max(at, 0));
  const domain = address.slice(at + 1);
  const isDomain = DOMAIN.test(domain) && LAST_LABEL.test(domain.slice(domain.lastIndexOf('.') + 1));
  if (!isDomain || !LOCAL_PART.test(local)) {
    throw new CroupierError(
      'invalid_value',
      'This is not one email address such as name@example.com, with nothing before or after it.',
    );
  }
  const isTooLong = (label: string) =>
    label.length > MAX_LABEL_CHARACTERS && codePointsOf(label).length > MAX_LABEL_CHARACTERS;
  const hasLongLabel = domain.length > MAX_LABEL_CHARACTERS && domain.split('.').some(isTooLong);
  if (hasMoreBytes(local, MAX_LOCAL_BYTES) || hasLongLabel) {
    throw new CroupierError(
      'invalid_length',
      `An email address has at most ${MAX_LOCAL_BYTES} bytes before the @, and ${MAX_LABEL_CHARACTERS} characters in each label of its domain.`,
    );
  }
}

function mailboxFormat({ keepDomain }: z.output<typeof mailboxSpec>): Format {
  const tailMark = keepDomain ? '@' : '.';

  function splitTail(codes: number[]): [head: number[], tail: number[]] {
    const start = codes.lastIndexOf(tailMark.charCodeAt(0));
    return start < 0 ? [codes, []] : [codes.slice(0, start), codes.slice(start)];
  }

  return {
    checkSymbols: 0,
    hasFixedContext: false,
    tailMark,

    roles(text) {
      const [head, tail] = splitTail(codePointsOf(text));
      const tailRoles = tail.map((code): Role => (characterOf(code) === 'separator' ? 'separator' : 'kept'));
      return rolesOfCodes(head).concat(tailRoles);
    },

    canonical: (value) => textOf(normalCodesOf(value).map(fold)),

    domainAt(length) {
      const size = uniformSize(26, requireLength(length));
      if (!size) throw domainTooLarge();
      return {
        size,
        expectedSteps: 1,
        assumes: `unaccented Latin letters, counted up to the last ${tailMark}`,
      };
    },

    parse(text) {
      const codes = normalCodesOf(text);
      const isAscii = !BEYOND_ASCII.test(text);
      checkAddress(isAscii ? text : textOf(codes), codes);
      const [head, tail] = splitTail(codes);
      // Punctuation enters the shape, because j.smith and js.mith are different people.
      const { hidden, shape } = readShape(head, 'kept');
      const { size, x, render } = mixedRadix(codes, hidden);
      const foldedTail = isAscii ? text.slice(head.length).toLowerCase() : textOf(tail.map(fold));
      return { size, expectedSteps: 1, x, context: `mailbox|${shape}${foldedTail}`, render };
    },
  };
}

export const mailboxType = formatType(mailboxSpec, mailboxFormat);
