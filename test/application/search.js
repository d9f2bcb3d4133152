// Looks for people in a dump. It shares no code with Croupier, so that it can judge `verify` too.

/** Small letters with no accents, and one space for anything else, so `Ana-María` and `ana_maria` read alike. */
const plain = (text) =>
  ` ${text
    .replace(/\\+u([0-9a-f]{4})/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)))
    .replace(/\\+[nrt]/g, ' ')
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim()} `;

export const wordsOf = (text) => plain(text).trim().split(' ');

/** Every full name, user name, email address, phone number and street that stands anywhere in the text. */
export function peopleIn(text, people) {
  const haystack = plain(text);
  return people
    .flatMap(({ name, handle, email, phone, street }) => [name, handle, email, phone, street])
    .filter((value) => haystack.includes(plain(value)));
}

/** For each table, its rows as objects, with each cell as COPY writes it. */
export function tablesOf(dump) {
  const blocks = dump.matchAll(/^COPY public\.(\S+) \((.*)\) FROM stdin;\n([\s\S]*?)^\\\.$/gm);
  return Object.fromEntries(
    Array.from(blocks, ([, table, header, body]) => {
      const columns = header.split(', ');
      const rowOf = (line) => Object.fromEntries(line.split('\t').map((cell, at) => [columns[at], cell]));
      return [table, body.split('\n').slice(0, -1).map(rowOf)];
    }),
  );
}

/** Each cell of the first dump, beside the one in its place in the second, if the row is there. */
export function sideBySide(first, second) {
  const others = tablesOf(second);
  return Object.entries(tablesOf(first)).flatMap(([table, rows]) =>
    rows.flatMap((row, at) =>
      Object.entries(row).map(([name, before]) => ({
        table,
        column: `${table}.${name}`,
        before,
        after: others[table][at]?.[name],
      })),
    ),
  );
}

/** A token may be someone else's real name, so a single word counts only in the cell where it stood. */
export const wordsLeft = (original, copy, words) =>
  sideBySide(original, copy).flatMap(({ column, before, after = '' }) => {
    const left = new Set(wordsOf(after));
    return wordsOf(before)
      .filter((word) => words.has(word) && left.has(word))
      .map((word) => `${column}: ${word}`);
  });
