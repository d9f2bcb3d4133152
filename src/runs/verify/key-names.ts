/** What the names of columns say about keys, and about what refers to them. */
import { PLACE_IN_LIST } from '../scan/joins.js';
import type { CheckedColumn } from './columns.js';
import { PEOPLE, POINTS_TO_PERSON } from './roles.js';

/** Small numbers are in any column of ids, so only a name shows that they refer to it. */
export const POINTS_ANYWHERE =
  /(?:able|object|item|record|entity|target|subject|resource|model) (?:ids?|pks?)$|^(?:item|record|entity)$/;
export const KEY_NAME = /\b(?:ids?|pks?|key|no|number|code|ref|uuid)$/;
/** Also `pid`, `aid` and `oldid`. */
export const ENDS_IN_ID = /(?<!\b(?:pa|val|inval|unpa|prepa|vo|gr|hybr|b))id$/;

export const USER_ID = /\buid$/;
/** `forward_to` may hold a setting, unlike `assigned_to` and `reports_to`. */
export const MAY_BE_SETTING = /(?<!ed|reports) to$/;

const singular = (words: string) => words.replace(/ies$/, 'y').replace(/(?<=ss|x|ch|sh)es$|(?<!s)s$/, '');
export const lastWord = (words: string) => singular(words.slice(words.lastIndexOf(' ') + 1));
export const stemOf = (leaf: string) => lastWord(leaf.replace(KEY_NAME, '').trim());

/** As `id`, `page.page_id` and `revision.rev_id`. */
export function isOwnKey(column: CheckedColumn): boolean {
  const { leaf, owner, table } = column;
  if (/^(?:id|pk|uuid|key)$/.test(leaf)) return true;
  const stem = stemOf(leaf);
  const isShortened =
    column === table.columns[0] && leaf === `${stem} id` && lastWord(owner).startsWith(stem);
  return KEY_NAME.test(leaf) && (stem === lastWord(owner) || isShortened);
}

export const holdsPeople = ({ owner, leaf }: CheckedColumn) =>
  PEOPLE.test(lastWord(owner)) || PEOPLE.test(leaf);

export const namesPerson = (name: string) =>
  POINTS_TO_PERSON.test(name.replace(KEY_NAME, '').trim().split(' ').at(-1) ?? '');
export const isKeyName = (name: string) =>
  KEY_NAME.test(name) || namesPerson(name) || PEOPLE.test(lastWord(name));

/** `active_users` counts them, unless it is a list. */
export const isCount = (name: string, { path }: CheckedColumn) =>
  !KEY_NAME.test(name) && !path.endsWith('[]') && singular(name) !== name;

/** Where all columns start alike, as `rev_id` and `rev_page` do, a reference often goes without `id`. */
export function hasTablePrefix({ leaf, table }: CheckedColumn): boolean {
  const [prefix] = /^\w+ (?=\w+$)/.exec(leaf) ?? [];
  return prefix !== undefined && table.columns.every((other) => other.holder.leaf.startsWith(prefix));
}

/** The first one's table is the second one's, or its history. */
export function repeatsColumnsOf({ table }: CheckedColumn, { table: { columns } }: CheckedColumn): boolean {
  const names = new Set(table.columns.map(({ leaf }) => leaf));
  return columns.filter(({ leaf }) => names.has(leaf)).length >= 0.8 * columns.length;
}

/** Inside JSON, `user.id` refers to a user. */
export const isInner = ({ root, table, path }: CheckedColumn) =>
  root !== undefined || (table.name === undefined && path.includes('.'));

export function nameOf(column: CheckedColumn): string {
  const { entry, owner, leaf } = column;
  return entry?.name ?? (isInner(column) && /^(?:id|pk)$/.test(leaf) ? `${owner} ${leaf}` : leaf);
}

/** `queue` may hold the id of a row of `queues`, and inside JSON `billing_address` one of `shop_billingaddress`. */
export function isNamedAfter({ root, leaf }: CheckedColumn, { owner }: CheckedColumn): boolean {
  if (root) return ` ${singular(owner)}`.endsWith(` ${leaf.replaceAll(' ', '')}`);
  return (
    owner.startsWith(leaf) && singular(owner) === leaf && (leaf.includes(' ') || !PLACE_IN_LIST.test(leaf))
  );
}

export const isTableOf = (name: string, { owner }: CheckedColumn) =>
  singular(owner) === singular(name.replace(KEY_NAME, '').trim());

/** How well a key suits a column with this name. Small numbers are in many keys, so they cannot tell. */
export function fitOf(name: string, key: CheckedColumn): number {
  if (isTableOf(name, key)) return 3;
  const table = singular(key.owner);
  const isUsers = (namesPerson(name) || USER_ID.test(name)) && /\buser$/.test(table);
  return Number(isUsers) + 1 / table.split(' ').length;
}
