/** Secrets get no tokens, since whoever may detokenize could then use them. */
import type { ScannedColumn } from './column.js';
import { namesSecret, wordsOf } from './headers.js';
import { isDictionaryText } from './words.js';

const SECRET =
  /\b[sr]k_(?:live|test)_\w{8}|\bsk-[\w-]{20}|\bwhsec_\w{8}|\bgh[pousr]_\w{20}|\bglpat-[\w-]{12}|\bxox[abprs]-\w|\bA[KS]IA[A-Z\d]{16}|\bAIza[\w-]{30}|\beyJ[\w-]{8,200}\.eyJ|\bBearer (?=[\w.~+/-]{0,40}\d)[\w.~+/-]{16}|PRIVATE KEY-----|BEGIN PGP |\b(?:ssh|ecdsa)-[\w@.-]{3,40} AAAA|\$2[aby]\$\d\d\$|\$argon2|pbkdf2[_:]sha|:\/\/[^\s/:@]{1,64}:[^\s/@]{1,128}@|[?&](?:access_token|api_?key|token|password)=[^\s&]{8}/;

/** Whether a key, a token or a hash of a well-known shape stands anywhere in the text. */
export const hasSecret = (text: string) => text.length >= 16 && SECRET.test(text);

/** A key, a hash, another system's id or Base64: letters and digits in no order, unlike a slug or a class's name. */
export const isRandomCode = (text: string) =>
  /^[$!]?[\w+/=:.-]{16,}$/.test(text) &&
  new Set(text).size >= 8 &&
  (text.match(/[A-Za-z]\d|\d[A-Za-z]|[a-z][A-Z](?![a-z]{2})/g) ?? []).length >= 4;

/** Under the key of a setting, `stripe_key` is no id, and `smtp_pass` is a password. */
export function isSecretSetting({ when, header, sketch }: ScannedColumn): boolean {
  if (when?.split.role !== 'value' || when.key === undefined) return false;
  const isRandom = (value: string) => value.length >= 16 && /\d|\p{Ll}\p{Lu}/u.test(value);
  return /(?:^| )(?:pass|pw)$/.test(header.words)
    ? sketch.share((value) => value.length > 5) > 0
    : /(?:^| )(?:keys?|api|auth|credentials?|nonce)$/.test(header.words) && sketch.share(isRandom) > 0.5;
}

const GRANT_TABLE = /(?:access|invit[a-z]+|reset|auth|verification|confirmation) ?(?:code|key)?s?$/;

/** An invitation's code lets its holder in, and so does the seed of recovery codes. */
export const isAccessCode = ({ table, header, sketch }: ScannedColumn) =>
  (/(?:^| )(?:seed|credentials?)$/.test(header.words) ||
    (/^(?:data|value)$/.test(header.words) && /(?:^| )secrets?$/.test(wordsOf(table))) ||
    (/^(?:code|key)$/.test(header.words) && GRANT_TABLE.test(wordsOf(table)))) &&
  sketch.share(isRandomCode) > 0.5;

/** The same inside PHP's `serialize`, or JSON that stays text. */
export const hasSerializedSecret = (text: string) =>
  /[_"](?:pass|pw)";s:[1-9]|[_"](?:key|api|auth|nonce)";s:(?:1[6-9]|[2-9]\d|\d{3})/i.test(text) ||
  /[_"](?:pass|pw)": ?"[^"]|[_"](?:key|api|auth|nonce)": ?"[^"]{16}/i.test(text);

export const hasPhpSecret = (text: string) =>
  hasSerializedSecret(text) || (text.match(/(?<=:")[\w-]{3,40}(?=";s:[1-9])/g) ?? []).some(namesSecret);

/** A key that names a secret, and has a value on its line or in a list below it. */
export const hasYamlSecret = (text: string) =>
  (text.match(/(?<=^[ :-]*)[\w-]{3,40}(?=:(?: +(?!''|""|null|~)\S|\n *- ))/gm) ?? []).some(
    (key) => namesSecret(key) || /(?:^|_)(?:pass|pw|key)$/.test(key),
  );

const SESSION_TABLE = /(?:^| )session(?:s| activations?)?$/;
const SECOND_FACTOR_TABLE =
  /(?:^| )(?:mfa|t?otp|two ?factor|webauthn) ?\w*(?:authenticator|device|credential|secret|code)s?$|(?:^| )(?:mfa|totp|two ?factors?)$/;
const TOKEN_TABLE =
  /(?:^| )(?:\w*tokens?|password resets?|api ?keys?|access grants?|push subscriptions?|\w*cache(?: entries)?)$/;

const isText = ({ outer, typeClass, isWhole, header }: ScannedColumn, words: RegExp) =>
  !outer && typeClass !== 'uuid' && typeClass !== 'integer' && !isWhole && words.test(header.words);

const isTokenColumn = (column: ScannedColumn) =>
  isText(column, /(?:^| )(?:key|token|secret|digest|hash)$|^key/) ||
  (column.header.words === 'value' && column.sketch.share(isRandomCode) > 0.5);

/** The secret in a table of API keys. Its other columns may be called `key_name` or `key_type`. */
export const isApiKey = (column: ScannedColumn) =>
  /api ?(?:key|token)s?$/.test(wordsOf(column.table)) &&
  isTokenColumn(column) &&
  column.values > 0 &&
  (!/^key ./.test(column.header.words) || column.sketch.share(isDictionaryText) < 0.5);

/** `name` is in words. A table of therapy sessions has no such column. */
export function holdsOnlySecrets(name: string, columns: readonly ScannedColumn[]): boolean {
  if (columns.some(({ knownHash, header }) => knownHash && /pass/.test(header.words))) return false;
  if (SECOND_FACTOR_TABLE.test(name)) return true;
  if (SESSION_TABLE.test(name))
    return columns.some((one) =>
      isText(one, /^(?:sess(?:ion)? (?:id|key|data|token)|(?:\w )?session|sess|payload|token|key)$/),
    );
  return TOKEN_TABLE.test(name) && columns.some(isTokenColumn);
}
