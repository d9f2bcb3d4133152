/** The lock file: a record of the formats and policies in use, so that an edit cannot silently change their tokens. */
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { readText } from '../disk.js';
import { SetupError } from '../errors.js';
import type { ClearKeys } from '../keys/key-set.js';
import { lockedPolicyOf, lockedPolicySchema, policyChanges } from '../policies/locked-policy.js';
import type { Policies } from '../policies/policies.js';
import { type Catalog, nameSchema } from '../tokenizer/catalog.js';
import { fingerprintOf, identityOf } from '../tokenizer/fingerprint.js';
import { describeFailure } from '../validation.js';
import type { Settings } from './env.js';

const entrySchema = z.strictObject({
  fingerprint: z.string(),
  spec: z.record(z.string(), z.unknown()),
  scope: z.string(),
  keyVersion: z.int(),
  keyCheck: z.string(),
});
const lockSchema = z.strictObject({
  croupierFormatLock: z.literal(1),
  formats: z.record(nameSchema, entrySchema),
  /** A request can name any version, so each one's check value is recorded, not only the formats' defaults. */
  keyChecks: z.record(z.string().regex(/^\d+$/), z.string()),
  /** Left out where there are none, so that the first release can still read the file. */
  policies: z.record(nameSchema, lockedPolicySchema).optional(),
});

type Entry = z.output<typeof entrySchema>;
export type FormatLock = z.output<typeof lockSchema>;

export const lockPathOf = ({ formatLock, config }: Pick<Settings, 'formatLock' | 'config'>): string =>
  formatLock ?? join(config ? dirname(config) : '.', 'formats.lock.json');

export function parseLock(text: string, path: string): FormatLock {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw new SetupError(`The format lock ${path} is not JSON.`);
  }
  const checked = lockSchema.safeParse(json);
  if (!checked.success)
    throw new SetupError(`The format lock ${path} is damaged: ${describeFailure(checked.error, 'it')}`);
  return checked.data;
}

/** A lock that a setting names must exist; one at the default place may not. */
export function readLock(settings: Settings, read = readText): FormatLock | undefined {
  const path = lockPathOf(settings);
  return settings.formatLock || existsSync(path) ? parseLock(read(path, 'the format lock'), path) : undefined;
}

export function lockOf(catalog: Catalog, keys: ClearKeys, policies: Policies): FormatLock {
  const entries = catalog.all().map((format) => {
    const identity = identityOf(format, keys);
    return [format.name, { fingerprint: fingerprintOf(identity), ...identity }];
  });
  policies.checkKeyVersions(keys);
  const keyChecks = Object.fromEntries(keys.versions.map(({ version, check }) => [version, check]));
  const locked = [...policies.byName].map(([name, policy]) => [name, lockedPolicyOf(policy, catalog)]);
  return {
    croupierFormatLock: 1,
    formats: Object.fromEntries(entries),
    keyChecks,
    ...(locked.length > 0 && { policies: Object.fromEntries(locked) }),
  };
}

function brief(value: unknown): string {
  const text = JSON.stringify(value) ?? 'not set';
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}

const differencesIn = (before: Record<string, unknown>, after: Record<string, unknown>): string[] =>
  Object.keys({ ...before, ...after })
    .filter((name) => JSON.stringify(before[name]) !== JSON.stringify(after[name]))
    .map((name) => `${name} was ${brief(before[name])} and is now ${brief(after[name])}`);

function differences(locked: Entry, now: Entry): string {
  const settingsOf = ({ spec, scope, keyVersion }: Entry): Record<string, unknown> => ({
    ...spec,
    scope,
    keyVersion,
  });
  const found = differencesIn(settingsOf(locked), settingsOf(now));
  if (locked.keyVersion === now.keyVersion && locked.keyCheck !== now.keyCheck) {
    found.push(`key version ${now.keyVersion} is a different key`);
  }
  return found.join(', ') || 'its fingerprint differs';
}

/** What has happened to each locked format that is not as it was. */
export function changesSince(locked: FormatLock, now: FormatLock): Map<string, string> {
  const changes = new Map<string, string>();
  for (const [name, entry] of Object.entries(locked.formats)) {
    if (!Object.hasOwn(now.formats, name)) changes.set(name, 'it is no longer defined');
    else if (now.formats[name].fingerprint !== entry.fingerprint)
      changes.set(name, differences(entry, now.formats[name]));
  }
  return changes;
}

/** The same for each locked policy. */
export function policyChangesSince(
  { policies: locked = {} }: FormatLock,
  { policies: now = {} }: FormatLock,
): Map<string, string> {
  const changes = new Map<string, string>();
  for (const [name, entry] of Object.entries(locked)) {
    const found = Object.hasOwn(now, name)
      ? policyChanges(entry, now[name], differencesIn)
      : ['it is no longer defined'];
    if (found.length > 0) changes.set(name, found.join(', '));
  }
  return changes;
}

const MOST_NAMES_IN_A_COMMAND = 5;

function refuseChanges(
  what: 'format' | 'policy',
  changes: Map<string, string>,
  replaced: readonly string[],
): void {
  if (changes.size === 0) return;
  const namesByChange = new Map<string, string[]>();
  for (const [name, change] of changes)
    namesByChange.set(change, [...(namesByChange.get(change) ?? []), `"${name}"`]);
  const list = [...namesByChange].map(([change, names]) => `${names.join(', ')}: ${change}.`).join(' ');
  const names = [...replaced, ...changes.keys()];
  const toReplace = names.length > MOST_NAMES_IN_A_COMMAND ? 'with each of those names' : names.join(' ');
  throw new SetupError(
    `A locked ${what} has changed, so its stored tokens would not give their values back. ${list} ` +
      `Undo the change or, if no such token is stored, run: croupier formats lock --replace ${toReplace}`,
  );
}

/** Refuses what would strand a token stored under `locked`, except in the formats and policies that are to be `replaced`. */
export function checkLock(locked: FormatLock, now: FormatLock, replaced: readonly string[] = []): void {
  const [formats, policies] = [changesSince(locked, now), policyChangesSince(locked, now)];
  for (const name of replaced) {
    // A format and a policy may share a name, which must then be given twice.
    if (!formats.delete(name) && !policies.delete(name))
      throw new SetupError(
        `--replace names "${name}", which is not a locked format or policy that has changed.`,
      );
  }
  refuseChanges('format', formats, replaced);
  refuseChanges('policy', policies, replaced);
  for (const [version, check] of Object.entries(locked.keyChecks)) {
    if (now.keyChecks[version] === check) continue;
    throw new SetupError(
      `Key version ${version} is ${now.keyChecks[version] ? 'a different key from the one in' : 'missing, but is in'} the format lock. ` +
        'Use the keyring that has it or, if no token of that key is stored, delete the lock and lock again.',
    );
  }
}

export const unlockedVersions = (locked: FormatLock, now: FormatLock): string[] =>
  Object.keys(now.keyChecks).filter((version) => !(version in locked.keyChecks));
