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
import { uniformSize } from './symbols.js';
import { characterOf, fold } from './words/characters.js';
import { normalCodesOf } from './words/nfc.js';
import { readShape, rolesOfCodes } from './words/reading.js';

const mailboxSpec = z.strictObject({
  type: z.literal('mailbox'),
  keepDomain: z.boolean().default(true),
  ...commonOptions,
});

// Wherever a symbol is hidden, these take all of its class alike, so they take a token if they take its value.
const ATOM = /[\w!#$%&'*+/=?^`{|}~\x80-\u{10ffff}-]+/u.source;
const QUOTED = /"(?:[^"\\]|\\[ -~])+"/u.source;
const LABEL = /(?!-)[A-Za-z0-9\x80-\u{10ffff}-]+(?<!-)/u.source;
/** Strict, so that a name or number which runs on from the address is not kept as part of its domain. */
const LAST_LABEL = `(?:[A-Za-z]{2,}|[\\x80-\\u{10ffff}]{2,}|(?=[Xx][Nn]--)${LABEL})`;
/** It matches only in a whole address, and ends at the @. */
const LOCAL_PART = new RegExp(
  `(?:${ATOM}(?:\\.${ATOM})*|${QUOTED})(?=@(?:${LABEL}\\.)+${LAST_LABEL}$)`,
  'uy',
);
const UNUSUAL = /[^ -~]/;

const MAX_ADDRESS_BYTES = 254;
const MAX_LOCAL_BYTES = 64;
const MAX_LABEL_CHARACTERS = 63;

const isStray = (code: number) => code < 0x20 || (code > 0x7e && characterOf(code) === 'separator');

/** A UTF-16 unit takes at most three bytes, so most texts need no count. */
const hasMoreBytes = (text: string, most: number) => 3 * text.length > most && Buffer.byteLength(text) > most;

function normalize(text: string): string {
  const codes = normalCodesOf(text);
  const stray = codes.findIndex(isStray);
  if (stray >= 0) throw invalidCharacter(stray, 'a letter, a digit or ASCII punctuation');
  return textOf(codes);
}

const isLongLabel = (label: string) => codePointsOf(label).length > MAX_LABEL_CHARACTERS;

/** Returns the index of the @ before the domain. */
function checkAddress(address: string): number {
  if (hasMoreBytes(address, MAX_ADDRESS_BYTES)) {
    throw new CroupierError('invalid_length', `An email address has at most ${MAX_ADDRESS_BYTES} bytes.`);
  }
  LOCAL_PART.lastIndex = 0;
  if (!LOCAL_PART.test(address)) {
    throw new CroupierError(
      'invalid_value',
      'This is not one email address such as name@example.com, with nothing before or after it.',
    );
  }
  const at = LOCAL_PART.lastIndex;
  const hasLongLabel =
    address.length > MAX_LABEL_CHARACTERS &&
    address
      .slice(at + 1)
      .split('.')
      .some(isLongLabel);
  if (hasMoreBytes(address.slice(0, at), MAX_LOCAL_BYTES) || hasLongLabel) {
    throw new CroupierError(
      'invalid_length',
      `An email address has at most ${MAX_LOCAL_BYTES} bytes before the @, and ${MAX_LABEL_CHARACTERS} characters in each label of its domain.`,
    );
  }
  return at;
}

function mailboxFormat({ keepDomain }: z.output<typeof mailboxSpec>): Format {
  const tailMark = keepDomain ? '@' : '.';

  return {
    checkSymbols: 0,
    hasFixedContext: false,
    tailMark,

    roles(text) {
      const end = text.includes(tailMark) ? text.lastIndexOf(tailMark) : text.length;
      const [head, tail] = [text.slice(0, end), text.slice(end)].map(codePointsOf);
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
      const isUsual = !UNUSUAL.test(text);
      const address = isUsual ? text : normalize(text);
      const at = checkAddress(address);
      const end = keepDomain ? at : address.lastIndexOf('.');
      const tail = address.slice(end);
      // Punctuation enters the shape, because j.smith and js.mith are different people.
      const { size, x, render, shape } = readShape(codePointsOf(address.slice(0, end)), 'kept');
      const foldedTail = isUsual ? tail.toLowerCase() : textOf(codePointsOf(tail).map(fold));
      return {
        size,
        expectedSteps: 1,
        x,
        context: `mailbox|${shape}${foldedTail}`,
        render: (y) => render(y) + tail,
      };
    },
  };
}

export const mailboxType = formatType(mailboxSpec, mailboxFormat);
