/** What programs depend on, and people are not in. */
import type { ScannedColumn } from './column.js';
import { isDictionaryText, isListedName, isProgramWord, looksLikePerson } from './words.js';

/** These take the name of a table in words. */
const FRAMEWORK_TABLE =
  /(?:^| )(?:migrations?(?: lock| history| versions)?|ar internal metadata|django content type|auth permission|alembic version|schema (?:history|version|info)|databasechangelog(?:lock)?|sequelize meta|efmigrations history|goose db version|spatial ref sys)$/;
const LOOKUP_TABLE =
  /(?:^| )(?:roles?|permissions?|scopes?|countr(?:y|ies)|regions?|currenc(?:y|ies)|lang(?:uage)?s?|locales?|time ?zones?|status(?:es)?|states|types?|kinds?|categor(?:y|ies)|plans?|units|priorit(?:y|ies)|auth group|django site|feature flags?|enumerations?|custom fields?|modules?)$|(?<!geno|pheno|karyo|proto)types?$/;

/** Jordan and Georgia are no people here. */
export const isPlaceTable = (name: string) =>
  /(?:^| )(?:countr(?:y|ies)|states|regions?)(?: translations?)?$/.test(name);
/** The titles of these are no one's. */
export const isGoodsTable = (name: string) => /(?:^| )(?:products?|skus?|brands?)$/.test(name);
export const isFrameworkTable = (name: string) => FRAMEWORK_TABLE.test(name);
export const isLookupTable = (name: string) => LOOKUP_TABLE.test(name.replace(/ translations?$/, ''));

const TIME_ZONE =
  /^(?:UTC|GMT|(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US)\/[\w/+-]+)$/;
const MEDIA_TYPE = /^(?:application|audio|font|image|multipart|text|video)\/[\w.+-]+$/;
const SETTING =
  /(?:^| )(?:time ?zone|tz|scopes?|permissions?|capabilities|roles?|locales?(?: array| list)?|mime|codename|use|version|event|action|queue|template|theme|level|format)$/;
const OF_SETTINGS = /(?:settings|flags|config|options|preferences)$/;
const LISTS = /(?:zone|scopes?|permissions|capabilities)$/;
const DEFINITION = /^(?:system|url|profile|schema|context|namespace)$/;
const IDENTIFIER = /^[A-Za-z]+(?:(?:[_.#\\]|::?)[A-Za-z]+)+$/;

const isPlainWord = (value: string) => /^[a-z]+$/.test(value) && !isListedName(value);

/** What the column holds, if that is a program's own vocabulary. */
export function programValuesIn({
  sketch,
  header,
  values,
  finds,
  isWhole,
}: ScannedColumn): string | undefined {
  if (values === 0) return undefined;
  const all = (test: (value: string) => boolean) => sketch.share(test) >= 0.95;
  if (all((value) => TIME_ZONE.test(value))) return 'time zones';
  if (all((value) => MEDIA_TYPE.test(value))) return 'media types';
  const isRepeated = values >= sketch.distinct * 2;
  const isDefinition = (value: string) =>
    /^urn:(?:oid|ietf|iso):|^https?:\/\/(?:[\w.]+\.)?(?:hl7|loinc|snomed|unitsofmeasure|schema|w3)\.\w+(?:\/|$)/.test(
      value,
    ) ||
    ((isRepeated || header.words === 'system') &&
      header.words !== 'profile' &&
      /^https?:\/\/[^?@]+$/.test(value));
  if (DEFINITION.test(header.words) && all(isDefinition)) return 'addresses of definitions';
  if (finds > 0) return undefined;
  const isShort = (value: string) =>
    !looksLikePerson(value) && (value.split(' ').length <= 2 || LISTS.test(header.words));
  if (SETTING.test(header.words) && !isWhole && all(isShort) && !header.hint?.identifies)
    return 'settings that programs read, by the header';
  const isUnhinted = !header.hint || header.hint.isWeak;
  const isOption = OF_SETTINGS.test(header.above) || /(?:^| )(?:method|mode|visibility)$/.test(header.words);
  if (isUnhinted && isOption && sketch.share(isProgramWord) === 1)
    return 'settings that programs read, by the header';
  if (
    isUnhinted &&
    isRepeated &&
    !header.isActor &&
    sketch.share((value) => IDENTIFIER.test(value)) > 0 &&
    all((value) => (IDENTIFIER.test(value) || isPlainWord(value)) && isDictionaryText(value))
  )
    return "a program's identifiers";
  return undefined;
}
