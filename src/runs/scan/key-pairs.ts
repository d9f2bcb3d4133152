/** A program parses its keys, so tokens would spoil them. For staging they get a new pair. */
import type { KeyObject } from 'node:crypto';
import type { ColumnChoice } from './choices.js';
import { type Classification, mostly } from './classification.js';
import type { ScannedColumn } from './column.js';
import { newPrivateKey, pemOf } from './pem.js';
import type { TableMember } from './tables.js';

/** By the column that it was made for. A scan may choose several times. */
const made = new WeakMap<ScannedColumn, KeyObject | undefined>();

const pemIn = (column: ScannedColumn) => (mostly(column, /^-----BEGIN /) ? column.pem : undefined);

/** The same for both halves of a pair. */
const pairNameOf = ({ name, when }: ScannedColumn) =>
  `${name} ${when?.key ?? ''}`.replace(/priv(?:ate)?|pub(?:lic)?|secret|key|pem|[\W_]/gi, '').toLowerCase();

function privateHalfOf({ column, table }: TableMember): ScannedColumn | undefined {
  if (column.pem?.isPrivate) return column;
  const others = table.members.map((one) => one.column).filter((one) => pemIn(one)?.isPrivate);
  return others.find((one) => pairNameOf(one) === pairNameOf(column));
}

function standInFor(column: ScannedColumn, owner: ScannedColumn): string | undefined {
  const { pem, facts } = column;
  if (!pem || !owner.pem || facts.isUnique || facts.references?.length) return undefined;
  if (!made.has(owner)) made.set(owner, newPrivateKey(owner.pem));
  const key = made.get(owner);
  const text = key && pemOf(key, pem);
  return text && (!facts.type || facts.type.write?.(text, text)) ? text : undefined;
}

export const isStandInKey = (constant: unknown) => String(constant).startsWith('-----BEGIN ');

/** Undefined unless the column holds keys in PEM. Without a `standIn`, the classification decides. */
export function planForKeys(
  member: TableMember,
  isForStaging: boolean,
): { classification: Classification; standIn?: ColumnChoice } | undefined {
  const { column, joined } = member;
  const pem = pemIn(column);
  if (!pem || joined.length > 1) return undefined;
  const owner = privateHalfOf(member);
  const isSetting = column.when?.key !== undefined && column.when.split.selector?.seemsUnique;
  if (isForStaging && isSetting && !owner && column.secrets === 0)
    return { classification: { holds: 'nothing', reason: 'a public key', isPinned: true } };
  const classification: Classification = pem.isPrivate
    ? { holds: 'secret', reason: 'a private key', isSure: true }
    : { holds: 'opaque', reason: 'a public key, which goes with its private one', isSure: true };
  const text = isForStaging ? standInFor(column, owner ?? column) : undefined;
  return { classification, standIn: text === undefined ? undefined : { set: text } };
}
