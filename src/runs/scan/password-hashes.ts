/** The one password of a staging copy, as each well-known scheme hashes it. */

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
  [
    '$scrypt$',
    "Passlib's scrypt",
    '$scrypt$ln=16,r=8,p=1$Y3JvdXBpZXJzdGFnaW5ncw$tAmRI5KPlMDk3a2LP41PquQ1OKB8TVN205KBBupql+4',
  ],
  [
    '$pbkdf2-sha256$',
    "Passlib's PBKDF2",
    '$pbkdf2-sha256$600000$Y3JvdXBpZXJzdGFnaW5ncw$riNdXoNUhfFvXkBE5soAuhjLR5N.u/WHLAahDmz75qM',
  ],
  [
    '$pbkdf2-sha512$',
    "Passlib's PBKDF2",
    '$pbkdf2-sha512$210000$Y3JvdXBpZXJzdGFnaW5ncw$9v9FiCYIW69LpAuOcFL286wrTnIFhIIKGrxfVkQPVyZptkbF5b6NfncvbBx5ru3213/cGnN0NjwVZ02lfx7SJg',
  ],
  ['{SSHA}', "LDAP's salted SHA-1", '{SSHA}q1QodG8eYUH+6tAOshI/kW2K6k5jcm91cGllcg=='],
  [
    '!bcrypt!',
    "Request Tracker's bcrypt",
    '!bcrypt!10!croupierstagingsalt00.yz3ThIVqPqRk6yOe6dvbiw9oN5zgAaW',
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
