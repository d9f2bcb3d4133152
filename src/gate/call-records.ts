import type { AuditRecord } from '../observe/audit.js';
import type { Item } from '../tokenizer/call.js';
import type { ResolvedOptions } from '../tokenizer/resolved-options.js';

export function factsOf({ from, to, source, target, mask }: ResolvedOptions) {
  const isRetokenize = from !== undefined && to !== undefined;
  return {
    format: (from ?? to)?.name,
    keyVersion: (from === undefined ? target : source)?.key.version,
    toFormat: isRetokenize ? to.name : undefined,
    toKeyVersion: isRetokenize ? target?.key.version : undefined,
    mask,
  };
}

const isAlike = (a: ResolvedOptions, b: ResolvedOptions) =>
  a === b ||
  (a.from?.name === b.from?.name &&
    a.to?.name === b.to?.name &&
    a.mask === b.mask &&
    a.source?.key === b.source?.key &&
    a.target?.key === b.target?.key);

/** One record for each distinct format, key version, mask and outcome among `items`. */
export function recordsOf(items: readonly Item[], heading: Omit<AuditRecord, 'outcome'>): AuditRecord[] {
  const records = new Map<string, AuditRecord & { count: number }>();
  let record: (AuditRecord & { count: number }) | undefined;
  items.forEach(({ options, error }, index) => {
    const outcome = error?.code ?? 'ok';
    if (record?.outcome !== outcome || !isAlike(options, items[index - 1].options)) {
      const facts = { outcome, ...factsOf(options) };
      const key = items.length === 1 ? '' : JSON.stringify(facts);
      record = records.get(key) ?? { ...heading, ...facts, count: 0 };
      records.set(key, record);
    }
    record.count++;
  });
  return [...records.values()];
}
