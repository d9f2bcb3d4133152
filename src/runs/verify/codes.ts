/** An id inside a short code, such as `owner:3`, `1__table` or `@ann:example.org`. */

export interface Code {
  readonly prefix: string;
  readonly id: string;
  readonly suffix: string;
}

const FORMS = [
  // A web address may be another site's, and `page-2` is a slug.
  /^(?!https?:)([^\s\d]*[a-z](?:::?|[/#|,]|__))(\d+)()$/i,
  /^()(\d+)((?:[:|]|__)[a-z][a-z_]*)$/i,
  /^([@#!])([a-z][\w.=-]*)(:[\w.:-]+|)$/i,
  /^(?!mailto:)([a-z_]+:)(?=.*[a-z])([\w.@-]+)()$/i,
];

export function codeOf(value: string): Code | undefined {
  if (!/[:/#|,@!_]/.test(value)) return undefined;
  for (const form of FORMS) {
    const [whole, prefix, id, suffix] = form.exec(value) ?? [];
    if (whole) return { prefix, id, suffix };
  }
  return undefined;
}

/** The part that says what a number is the id of: `Ticket` in `gid://desk/Ticket/3`. */
export const labelOf = ({ prefix, suffix }: Code) =>
  (prefix + suffix).split(/[:/#|,]|__/).findLast(Boolean) ?? '';
