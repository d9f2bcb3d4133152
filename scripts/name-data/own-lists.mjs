// The choices that no source makes for us.
const list = (text) => text.trim().split(/\s+/);

/**
 * Words that are their own tokens. The script refuses one that is a fairly common name, so Street, Lane, de and van
 * are not here. Of the codes of US states only MS is, which cannot be told from Ms.
 */
export const KEPT = {
  title: list(
    'mr mrs ms mx miss dr prof professor sir madam madame mme mlle monsieur sra srta señor señora signora',
  ),
  suffix: list('jr sr ii iii phd esq dds dvm'),
  street:
    list(`st ave avenue rd road blvd boulevard ln drive pl sq hwy highway pkwy parkway terrace cir crescent
    expressway freeway turnpike avenida av strasse straße str ul ulica straat gatan vej utca`),
  unit: list('apt apartment suite ste unit po bldg'),
  particle: list('ibn bint'),
  function: list(`the and of for with from that this these those there their they its was were had
    not which what when where who whom whose would could should about our your`),
};

/**
 * Ordinary words, however many people have them as names: grammar, the calendar, what a sentence starts with, and what
 * programs read as no text at all, which must not be a name's token.
 */
export const ALWAYS_WORDS = list(`
  am an as at be by do go he hi if in is it me my no oh ok on or so to up us we pm id tv
  all any are been both can did does each her here him his how just more most much must now off once only other
  our out over same see shall she since some soon such than then too very why yes yet you
  but has have into them floor unknown
  null none nil nan true false undefined
  best call card case check dear good hello hey last name new next note order phone please thanks
  aren couldn didn doesn hadn hasn isn mustn needn shouldn wasn weren wouldn ll re ve
  january february march july september october november december feb mar apr jul aug sep sept oct nov dec
  monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri sat`);

/** Ordinary words that SCOWL's lists lack, as they have no abbreviations and nothing with a capital. */
export const MORE_WORDS = list(`
  april may june august jan jun sun christmas easter
  okay email emails internet online offline website websites app apps login logins logout signup username usernames
  password url urls http https www api apis ids info config admin debug fax tel etc faq pdf csv json xml html sql
  ssn iban dob uuid ip cc bcc fwd fyi asap ceo cfo cto hr inc ltd llc corp dept acct ref num qty utc gmt usd eur gbp
  wifi blog smartphone download downloads upload uploads checkout dataset timestamp timeout hostname localhost
  english french german spanish italian chinese japanese korean russian arabic portuguese dutch swedish greek hindi
  turkish irish scottish mexican american americans european europeans british canadian indian african asian australian`);

/** Names that a word list also has, but that mean a person nearly always when they have a capital. */
export const ALWAYS_NAMES = list(`
  john johns peter peters maria smith jack mike bob tom harry lee martin victor warren derrick glen ken nick robin
  carol sally sherry heather molly billy bobby jimmy johnny tommy terry kelly jay joe josh ted matt alan anna laura
  roger ralph henry graham lewis murphy cooper miller turner walker hicks cox lynch parsons fuller
  de van von la le di da du del della al el bin ben das dos den der`);

/** R and pandas read NA as missing. Every class of two letters is so small that it would often be a token. */
export const NEVER_LISTED = ['na'];

/** Slurs and other words that nobody should get as a name, beyond the list of obscenities. */
export const OFFENSIVE_WORDS = list(`
  chink chinks coon coons cripple crippled cripples dago dagos darkie darky dyke dykes fag fags gook gooks gyp gypsy
  gypsies hitler homo homos honky jap japs jew jews kaffir kafir kike kikes kraut krauts midget midgets moron morons
  nazi nazis negro negroes negros nigra paki pakis queer queers redneck redskin retard retarded retards sambo spastic
  spic spics spick spik squaw squaws tranny wetback wog wogs wop wops yid yids idiot idiots imbecile imbeciles
  raped rapes rapists pissed pisses pissing penises vaginas cocks dicks pricks asses arse arses bastards crap crappy
  turd turds twats pussies anuses shits shitty shitted shitting bullshits assholes kunt fux dik cok coc molest molested molester
  abbo abo assman bollock boobies booby chav coolie coolies coone cretin cretins cumm cummer dahmer dike dikes douche
  fagot fagots felcher fister fuks goddamn goddamned greaser gringo gringos gypped hadji hadjis hardon heeb himmler
  hiscock hookers hore horney horniest illegals jackass jackasses kaffer klan moskal mulatto mulattoes munt negra negre
  nigar pederast pederasts pederasty pimp pimped pimps piss pissin polack raper rednecks redskins retardation shittier
  shittiest sissies sissy sodomite sodomites stalin tard transvestite transvestites viado wanker wetbacks whitey wigger
  wiggers yellowman zorra`);
export const OFFENSIVE_PARTS =
  /fuck|nigg|fagg|cunt|whore|slut|bitch|masturbat|porno|pedophil|paedophil|cocksuck|bullshit/;
