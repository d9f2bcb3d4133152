/** The record of how a file was made. Users store these, so whatever this accepts must be accepted for ever. */
import { z } from 'zod';
import { isObject, type PolicyDefinition } from '../../policies/schema.js';
import { readingSchema } from '../../tables/reading.js';
import { columnNumbersSchema } from './numbers.js';

/** Version 2 adds `numbers`, `partlyRead`, and what a policy has gained since version 1. */
export const MANIFEST_VERSION = 2;

const keyVersion = z.int().min(1);
const fingerprint = z.string().regex(/^[0-9a-f]{32}$/, 'must be 32 hex digits');

/** All that it takes to read the tokens back. */
const settingsShape = {
  /** One of `policy` and `columns`. Each field has its key version. */
  policy: z.custom<PolicyDefinition>(isObject, 'must be an object').optional(),
  columns: z
    .array(z.strictObject({ name: z.string(), format: z.string(), keyVersion }))
    .min(1)
    .optional(),
  /** These two go with `columns`. A policy has its own. */
  nulls: z.array(z.string()).optional(),
  tweakColumn: z.string().optional(),
  tweak: z.string().optional(),
  /** For reading this file, which need not be how its source was read. */
  read: readingSchema,
  /** A key's fingerprint is that of the format `ssn` under it, which any service can give. */
  keys: z.array(z.strictObject({ version: keyVersion, fingerprint })),
  /** The spec and scope are there for whoever must restore a lost config. */
  formats: z.array(
    z.strictObject({
      name: z.string(),
      keyVersion,
      fingerprint,
      scope: z.string(),
      spec: z.record(z.string(), z.unknown()),
    }),
  ),
  /** What the tokens and tweaks that look like numbers were like when written. */
  numbers: z.array(columnNumbersSchema).optional(),
};

const hasPolicyOrColumns = ({ policy, columns }: { policy?: unknown; columns?: unknown }) =>
  (policy === undefined) !== (columns === undefined);
const POLICY_OR_COLUMNS = 'must have either policy or columns';
const settingsSchema = z.strictObject(settingsShape).refine(hasPolicyOrColumns, POLICY_OR_COLUMNS);

export const manifestSchema = z
  .strictObject({
    croupierManifest: z.literal([1, MANIFEST_VERSION]),
    /** `detokenized` once the file has been read back in place. */
    state: z.enum(['tokenized', 'detokenized']),
    rows: z.int().min(0),
    /** Of the content, before any gzip. */
    sha256: z.string().regex(/^[0-9a-f]{64}$/, 'must be 64 hex digits'),
    /** The run replaced its input, so the rows may be nowhere else. */
    onlyCopy: z.literal(true).optional(),
    /** `--again` tokenized a file of tokens that had changed, so some rows may have a layer that `earlier` lacks. */
    mayHaveLayer: z.literal(true).optional(),
    /** `detokenize` has read back all but the policy's fields, which it did not find under their names. */
    partlyRead: z.literal(true).optional(),
    ...settingsShape,
    /** Where tokens were tokenized again: the runs before this one, the latest first. */
    earlier: z.array(settingsSchema).optional(),
  })
  .refine(hasPolicyOrColumns, POLICY_OR_COLUMNS);

export type RunSettings = z.output<typeof settingsSchema>;
export type Manifest = z.output<typeof manifestSchema>;

/** The lowest version that holds it, so that older releases open what they can, and ask for an upgrade otherwise. */
export function versionFor(manifest: Omit<Manifest, 'croupierManifest'>): Manifest['croupierManifest'] {
  const isNew = ({ numbers, policy: { json, set, empty, patterns, fields = {} } = {} }: RunSettings) =>
    [numbers, json, set, empty, patterns].some(Boolean) ||
    Object.values(fields).some(
      (field) =>
        isObject(field) &&
        ('cases' in field ||
          field.finder === 2 ||
          field.keepPrefixes ||
          field.keepSuffixes ||
          (field.tweak !== undefined && field.tweakField !== undefined)),
    );
  return manifest.partlyRead || [manifest, ...(manifest.earlier ?? [])].some(isNew) ? 2 : 1;
}

export function settingsIn(manifest: Manifest): RunSettings {
  const { croupierManifest, state, rows, sha256, onlyCopy, mayHaveLayer, partlyRead, earlier, ...settings } =
    manifest;
  return settings;
}
