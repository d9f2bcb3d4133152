/** A partitioned dataset keeps the values of some columns in the names of its folders, such as `zip=02134`. */

/** How Hive, and every writer since, spells null. */
export const NULL_PARTITION = '__HIVE_DEFAULT_PARTITION__';

export interface Partition {
  readonly key: string;
  readonly value: string | null;
}

const ESCAPES = /(?:%[0-9a-f]{2})+/gi;

function unescaped(text: string): string {
  return text.replace(ESCAPES, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      // Not UTF-8. The converter refuses a lone surrogate, and a kept column is never looked at.
      return '\ud800';
    }
  });
}

export function partitionOf(folder: string): Partition | undefined {
  const at = folder.indexOf('=');
  if (at < 1) return undefined;
  const value = folder.slice(at + 1);
  return { key: unescaped(folder.slice(0, at)), value: value === NULL_PARTITION ? null : unescaped(value) };
}

/** Those of the folders that a file lies in, outermost first. */
export const partitionsOf = (path: string): Partition[] =>
  path
    .split(process.platform === 'win32' ? /[\\/]/ : '/')
    .slice(0, -1)
    .flatMap((folder) => partitionOf(folder) ?? []);

const percentEncoded = (character: string) =>
  Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&');

/** The folder with another value. Writers differ in what they escape, so it escapes what the folder did. */
export function folderWith(folder: string, value: string): string {
  const at = folder.indexOf('=') + 1;
  const bare = folder.slice(at).replace(ESCAPES, '');
  const hasBareLetters = /\P{ASCII}/u.test(bare);
  const spelt = value.replace(/[^\w.~-]/gu, (character) => {
    const isBare = character > '\x7f' ? hasBareLetters : character !== '%' && bare.includes(character);
    return isBare ? character : percentEncoded(character);
  });
  return folder.slice(0, at) + spelt;
}

/** For a message that may have paths in it. A value may itself hold what ends a path, so the last such end counts. */
export const withoutPartitionValues = (message: string) =>
  message.replace(/(?<=[\\/])([^\\/=\n:,]+)=[^\\/\n]*(?=[\\/]| \([A-Z]+\)|: it )/g, '$1=…');

/** For a path below a folder, which may start with a partition. */
export const nameWithoutValues = (name: string) => withoutPartitionValues(`/${name}`).slice(1);
