/** Secrets get no tokens, since whoever may detokenize could then use them. */
import type { ScannedColumn } from './column.js';
import { namesSecret, wordsOf } from './headers.js';
import { isDictionaryText } from './words.js';

/** Every user of a staging copy has it. The manual documents it, so it must not change. */
export const STAGING_PASSWORD = 'croupier-staging';

const BCRYPT = '$10$croupierstagingsalt00.njWiR1j8.Hsc7.5edxiEy.h0h9FxLAG';
const ARGON2 =
  '$argon2id$v=19$m=19456,t=2,p=1$Y3JvdXBpZXJzdGFnaW5ncw$qipgsAPaQvZ/5cIqnsJkY+wb1x8eis98pFkLD9WLDSA';

/** How a hash of each scheme starts, and one of that password. Their salts are fixed, so a scan gives the same policy twice. */
const SCHEMES: readonly (readonly [start: string, name: string, hash: string])[] = [
  ...['$2a', '$2b', '$2y', '{bcrypt}$2a', 'bcrypt$$2b'].map(
    (start) => [`${start}$`, 'bcrypt', start + BCRYPT] as const,
  ),
  ['$argon2', 'Argon2', ARGON2],
  ['argon2$', "Django's Argon2", `argon2${ARGON2}`],
  [
    'pbkdf2_sha256$',
    "Django's PBKDF2",
    'pbkdf2_sha256$600000$croupierstagingsalt000$+P1hOh18JYOmXyzoUBrtEh1JCZ8e7hqzZAuaVvRSpmQ=',
  ],
  [
    'pbkdf2_sha1$',
    "Django's PBKDF2",
    'pbkdf2_sha1$600000$croupierstagingsalt000$B7mwuCp2IchIow4sktF8+k5uJSY=',
  ],
  [
    'bcrypt_sha256$',
    "Django's bcrypt",
    'bcrypt_sha256$$2b$10$croupierstagingsalt00.FcMf2vTONXMZXg2SIL7e5XH5UtHSU8i',
  ],
  [
    'scrypt$',
    "Django's scrypt",
    'scrypt$16384$croupierstagingsalt000$8$5$3Jk9cO/S5I4j04pLBz9OchXo/eCcmHknTZLx93N8MWafENOkNehXiTF0+Km/UuhiUlloeh++pkYh/SujLbF4KQ==',
  ],
  ['md5$', "Django's MD5", 'md5$croupierstagingsalt000$da4a114e87f037f96df88408d42e60a2'],
  [
    ':pbkdf2:sha512:',
    "MediaWiki's PBKDF2",
    ':pbkdf2:sha512:30000:64:Y3JvdXBpZXJzdGFnaW5ncw==:Qz994Jjdsfiv4uxoVimtlt/txnXrMcQgsCK/2XmnlS7PJudj9ts28EiLl2JKYZ8cPba0fQ1o4cTM74Nt6QuV+w==',
  ],
  ['$P$', 'phpass', '$P$BcroupierjAKrP/dFbEK/3mViX.kS5/'],
  ['$wp$2y$', "WordPress's bcrypt", '$wp$2y$10$croupierstagingsalt00.iaeQNIciddVZUVWSKckTesZN5xH8RlW'],
  ['$5$', 'SHA-256 crypt', '$5$croupier$GzGu.DwKKP46qS6FtrarmEYpRNrxi.mJJHoG/2D5HX0'],
  [
    '$6$',
    'SHA-512 crypt',
    '$6$croupier$gLw..kab6zzhdZqfl/jmfrmVP1BwcNj7wqzlJZSFq9HGJHGuEGs6J3PDwf9UWxynR8k1tzKhNn.FMf6Xy0Hib/',
  ],
  [
    'pbkdf2:sha',
    "Werkzeug's PBKDF2",
    'pbkdf2:sha256:600000$U61iPHuDEioQKR6q$dc013fbb70edb488c0d684e9abe87ac33cf94de7f599c3bed11c268a5089b9bd',
  ],
  [
    'scrypt:',
    "Werkzeug's scrypt",
    'scrypt:32768:8:1$Yz0FRiiRtJPBzYBq$83de3e4ab28694da102ba78b413d2b517f1b105ff9e1f75a75eed8cb7521fef1af3ddca30c166906e18c0c4b3fc75db18311df80cd0df77ae983c252754545de',
  ],
];

export interface KnownHash {
  readonly scheme: string;
  readonly hash: string;
}

export function knownHashLike(text: string): KnownHash | undefined {
  const found = text.length >= 30 ? SCHEMES.find(([start]) => text.startsWith(start)) : undefined;
  return found && { scheme: found[1], hash: found[2] };
}

const SECRET =
  /\b[sr]k_(?:live|test)_\w{8}|\bsk-[\w-]{20}|\bwhsec_\w{8}|\bgh[pousr]_\w{20}|\bglpat-[\w-]{12}|\bxox[abprs]-\w|\bA[KS]IA[A-Z\d]{16}|\bAIza[\w-]{30}|\beyJ[\w-]{8,200}\.eyJ|\bBearer (?=[\w.~+/-]{0,40}\d)[\w.~+/-]{16}|PRIVATE KEY-----|\$2[aby]\$\d\d\$|\$argon2|pbkdf2[_:]sha|:\/\/[^\s/:@]{1,64}:[^\s/@]{1,128}@|[?&](?:access_token|api_?key|token|password)=[^\s&]{8}/;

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
  /(?:^| )(?:mfa|t?otp|two ?factor|webauthn) ?\w*(?:authenticator|device|credential|secret|code)s?$/;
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
      isText(one, /^(?:session (?:id|key|data|token)|(?:\w )?session|sess|payload|token)$/),
    );
  return TOKEN_TABLE.test(name) && columns.some(isTokenColumn);
}
