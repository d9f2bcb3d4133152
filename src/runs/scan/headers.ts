/** What a column's name says about it. These lists only shape a proposal, so they may change in any release. */
import { kindOf } from '../../formats/name/classify.js';

export interface Hint {
  /** As in "the header says a name". */
  readonly what: string;
  /** A format's name, `date`, `secret`, `latitude` or `longitude`. */
  readonly format: string;
  /** The header also fits what is not personal. */
  readonly isWeak?: boolean;
  /** It tells one person from all others, so tables may join on it. */
  readonly identifies?: boolean;
}

/** The words of a name in small unaccented letters, joined by spaces: `homePhone2` gives `home phone`. */
export const wordsOf = (name: string) =>
  name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replaceAll('ß', 'ss')
    .replace(/[^\p{L}]+/gu, ' ')
    .trim();

/** Any of these whole words. A `_` is a space that may be left out. */
const anyOf = (list: string) => `(?:${list.trim().split(/\s+/).join('|').replaceAll('_', ' ?')})`;
const having = (list: string) => new RegExp(`(?:^| )${anyOf(list)}(?: |$)`);
const ending = (list: string) => new RegExp(`(?:^| )${anyOf(list)}$`);

const PERSON =
  anyOf(`patient person people customer cust client user member employee emp staff subject student
  participant subscriber beneficiary applicant resident guest contact owner holder author buyer passenger doctor physician nurse manager driver
  guardian sender recipient kunde cliente assignee reviewer approver creator editor requester reporter supervisor
  player pupil attendee volunteer`);
const ID = anyOf('ids? uuids? guid pk key no nr num number ref');

const identifier = (what: string, format: string) => ({ what, format, identifies: true });
const scheme = (format: string) => identifier('an official number', format);

/** The first that matches counts, so `ip address` and `email address` come before `address`. */
const HINTS: readonly (readonly [RegExp, Hint])[] = [
  [
    new RegExp(
      `(?:^| )${anyOf(`pass(?:word|wd|wort|phrase|code)s? (?:user|\\w*mail|box|smtp|imap|db|ftp|ldap|proxy|bind)_(?:pass|pw) pwd psk kennwort mot_de_passe contrasena secrets? (?:session_tokens|\\w*token) pin cvv cvc otp salt
      (?:api|access|secret|private|auth|activation|session|signing|encryption|license)_keys? (?:recovery|backup)_codes? (?:t?otp|mfa|twofa)_(?:key|seed) authorization cookie`)}(?: ?${anyOf('hash digest salt value code key encrypt(?:ed)? ciphertext')})?$`,
    ),
    { what: 'a secret', format: 'secret' },
  ],
  [having('ssn social_security(?:_number)?'), identifier('a social security number', 'ssn')],
  [having('e_mail(?:s|_address)? reply_to mail correo courriel'), identifier('an email address', 'mailbox')],
  [
    having('(?:tele|cell|home|work)?phones?(?:_number)? tel mobile cell fax msisdn telefono?'),
    identifier('a phone number', 'tel'),
  ],
  [having('iban'), identifier('a bank account', 'iban-bank')],
  [having(`pan cards? (?:card|cc)_${ID} credit_card`), identifier('a card number', 'pan-bin6')],
  [having('ip(?:v|_addr(?:ess)?)? remote_addr'), identifier('an IP address', 'ip')],
  [having('cpf'), scheme('br-cpf')],
  [having('cnpj'), scheme('br-cnpj')],
  [having('sin'), scheme('ca-sin')],
  [having('dni nie nif'), scheme('es-dni')],
  [having('aadhaa?r'), scheme('in-aadhaar')],
  [having('bsn'), scheme('nl-bsn')],
  [having('nhs'), scheme('uk-nhs')],
  [having('npi'), scheme('us-npi')],
  [having('routing aba'), scheme('us-routing')],
  [having('imei'), scheme('imei')],
  [having('vin'), scheme('vin')],
  [
    having(`passport reisepass fue?hrerschein drivers? licen[cs]e plate mrn nino tin udi mac user_(?:nice)?name login handle iccid imsi
      (?:account|acct|tax|national|policy|insurance|device|serial|record|badge|tracking)_${ID} tracking_code`),
    identifier('an identifier', 'words'),
  ],
  [
    having(`birth_place place_of_birth birth_(?:city|town|name) geburts_(?:ort|name|stadt) sterbe_ort
 (?:lieu|nom)_de_naissance lugar_de_nacimiento (?:place|city)_of_death death_(?:place|city)`),
    { what: 'a place or name', format: 'name' },
  ],
  [
    having(
      `dob dod birth_(?:date|day)? date_?of_?birth born death_(?:date)? died deceased geburts_(?:datum|tag|jahr|dat) geboren
      (?:sterbe|todes)_(?:datum|tag|jahr) (?:ge|ver)storben naissance deces nacimiento defuncion`,
    ),
    { what: 'a date of birth or death', format: 'date' },
  ],
  [
    having(`(?:first|last|middle|given|family|full|maiden|sur|fore|nick|display|legal|f|l|${PERSON})_names?
      maiden nick vorname nachname prenom apellidos? spouse next_of_kin`),
    { what: 'a name', format: 'name' },
  ],
  [/^(?:first|last|middle|given|family)$|^names? /, { what: 'a name', format: 'name' }],
  [having('zip_(?:code)? post(?:al)?_code plz'), { what: 'a postcode', format: 'words' }],
  [
    having('street addr address(?:es)? strasse adresse direccion postal'),
    { what: 'an address', format: 'name' },
  ],
  [
    having('geburts\\w+ city town county fips ort ville ciudad'),
    { what: 'a place', format: 'name', isWeak: true },
  ],
  [/^long$/, { what: 'a position', format: 'longitude' }],
  [
    ending('geo gps coords? coordinates? koordinaten lat_(?:lng|lon|long)'),
    { what: 'a position', format: 'number', isWeak: true },
  ],
  [having('lat latitude? breitengrad'), { what: 'a position', format: 'latitude' }],
  [
    having('lon lng (?:coord\\w*|geo|gps|location|position)_long longitude? lae?ngengrad'),
    { what: 'a position', format: 'longitude' },
  ],
  [
    having('salary income wage gehalt lohn einkommen salaire salario sueldo'),
    { what: 'pay', format: 'number', isWeak: true },
  ],
  [ending('names? nom nombre'), { what: 'a name', format: 'name', isWeak: true }],
];

/** `email_status` and `address.country` are not what their first word says. */
const CATEGORY = ending(`type kind status state country class category flag count currency gender sex race
  ethnicity marital language locale brand level verified enabled units? colou?r size (?:country|state|province|region|currency|language)_(?:code|iso)`);
const THINGS = `product item sku category brand file table event group model department course drug code version
  currency country app application model class role permission plan tag queue field attribute option setting task job`;
const THING = new RegExp(`(?:^| )${anyOf(THINGS)}(?: (?:name|title|label|${ID}))?$`);
const MEASURE =
  having(`amount total price cost costs qty quantity count sum balance fee tax rate score age year
  weight height size duration expenses coverage revenue value percent population bytes`);
const PROSE = ending(`notes? comments? remarks? description message body text memo summary bio feedback reason
  details? subject narrative content excerpt caption template`);
const MEANINGLESS = /^(?:|\p{L}|col|column|field|var|attr|unnamed|data|value)$/u;

const PERSON_ID = new RegExp(`(?:^| )(?:${PERSON} ?(?:${ID}|code)|mrn)$|^${PERSON}$|^\\w+ user$`);
/** Of several people in a row, these are the ones that it is about. */
const SUBJECT = having('patient person customer client member subject student participant employee mrn');
/** It names someone who did something to the row. */
const ACTOR = new RegExp(
  `^(?!(?:\\w+ )*(?:sort|order|group|filter|use|due) by)(?:\\w+ ){1,3}by(?: (?:user ?)?${ID}?)?$|^(?:reports|assigned) ?to(?: ${ID})?$|^whodunnit$|^(?:create|write) u id$|(?:^| )(?:actor|author|assignee|reviewer|approver|creator|editor|manager|supervisor)(?: ${ID})?$`,
);
const ANY_ID = new RegExp(`^(?:(.*) )?${ID}$|^(${PERSON})${ID}$`);
const PEOPLE = new RegExp(`(?:^| )${PERSON}[sn]?$`);

/** `courseid`, `pid` and `pc aid` end in an id, but `paid`, `david` and `financial aid` do not. */
function withIdApart(words: string): string {
  const [, before, stem] = /^(.* |)([a-z]+)id$/.exec(words) ?? [];
  if (!stem || /^(?:uu|gu|icc|cov)$/.test(stem)) return words;
  const kind = kindOf(`${stem}id`);
  const isId = kind === 'unlisted' || (stem.length === 1 && (kind === 'name' || /^\w{1,3} $/.test(before)));
  return isId ? `${before}${stem} id` : words;
}

/** Some schemas start all of a table's columns with its initials, as in `rev_id` and `rev_page`. They say nothing. */
export function initialsOf(names: readonly string[]): string | undefined {
  const [initials, word] = /^([a-z]{1,10})_/i.exec(names[0]) ?? [];
  if (!initials || names.length < 2 || !names.every((name) => name.startsWith(initials))) return undefined;
  const { hint, isPersonId, isHarmless } = new HeaderHint(word);
  return hint || isPersonId || isHarmless || (word.length > 3 && kindOf(word) !== 'unlisted')
    ? undefined
    : initials;
}

/** A column's name, read. */
export class HeaderHint {
  /** Those of its last key. */
  readonly words: string;
  /** Its last word, if that is such as `pid`. */
  readonly gluedId: string | undefined;
  readonly hint: Hint | undefined;
  readonly isPersonId: boolean;
  /** It names the one whom a row is about, and not their doctor, say. */
  readonly isSubject: boolean;
  readonly isActor: boolean;
  /** The words of the key above its last. */
  readonly above: string;
  /** `year`, `month`, `week` or `day`, if it ends so. */
  readonly dateUnit: string | undefined;

  /** `name` leaves out the schema and the table. */
  constructor(name: string) {
    const keys = name.split('.').map(wordsOf).filter(Boolean);
    // A log of changes has `email.old` and `email.new`.
    if (keys.length > 1 && /^(?:old|new|before|after|was|now)$/.test(keys[keys.length - 1])) keys.pop();
    const [last = '', above = ''] = keys.toReversed();
    [this.words, this.above] = [withIdApart(last), above];
    this.gluedId = this.words === last ? undefined : last.split(' ').at(-1);
    this.dateUnit = /(?:year|month|week|day)$/.exec(this.words)?.[0];
    this.isActor = ACTOR.test(this.words);
    this.isPersonId = PERSON_ID.test(this.words) || PERSON_ID.test(wordsOf(name).replace(/s id$/, ' id'));
    this.isSubject = SUBJECT.test(wordsOf(name));
    const hintIn = (words: string) => HINTS.find(([pattern]) => pattern.test(words))?.[1];
    // `name.given` and `phones[].value` need the keys above them, and `address_id` is only a reference.
    const isReference = / ids?$/.test(this.words);
    const hint =
      hintIn(this.words) ??
      (this.words === 'id' ? undefined : (hintIn(`${this.above} ${this.words}`) ?? hintIn(wordsOf(name))));
    const isOther =
      CATEGORY.test(this.words) || (hint?.isWeak && (THING.test(wordsOf(name)) || THING.test(this.words)));
    this.hint = isOther || (isReference && !hint?.identifies) ? undefined : hint;
  }

  get isMeaningless(): boolean {
    return MEANINGLESS.test(this.words);
  }
  get isHarmless(): boolean {
    return CATEGORY.test(this.idOf || this.words) || CATEGORY.test(this.words) || THING.test(this.words);
  }
  get isMeasure(): boolean {
    return (
      (MEASURE.test(this.words) ||
        (/^(?:num|number of) (?!id)/.test(this.words) && !this.hint?.identifies)) &&
      !this.isMeaningless
    );
  }
  /** `uid`, which is a user's id if it is a counter. */
  get isUid(): boolean {
    return this.words === 'u id';
  }
  get isUsername(): boolean {
    return /(?:^| )(?:user ?(?:nice)?name|login|handle)$/.test(this.words);
  }
  get isProse(): boolean {
    return PROSE.test(this.words);
  }

  /** What it is the id of: `order` for `order_id`, and the empty text for `id`. */
  get idOf(): string | undefined {
    const match = ANY_ID.exec(this.words);
    return match ? (match[1] ?? match[2] ?? '') : undefined;
  }
  /** `version_number` counts versions, and is not the id of one. */
  get isSerialNumber(): boolean {
    return /(?:^| )(?:n[or]|num|number)$/.test(this.words) && !this.isPersonId;
  }
  get isKnown(): boolean {
    const { hint, isHarmless, isMeasure, isProse, isPersonId, idOf } = this;
    return Boolean(hint) || isHarmless || isMeasure || isProse || isPersonId || idOf !== undefined;
  }
}

export const namesSecret = (name: string) => HINTS[0][0].test(wordsOf(name));

export const namesThings = (table: string) => THING.test(table.replace(/ies$/, 'y').replace(/s$/, ''));

export const namesPeople = (table: string) => PEOPLE.test(wordsOf(table));
