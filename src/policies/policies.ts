import { CroupierError, SetupError } from '../errors.js';
import type { ClearKeys } from '../keys/key-set.js';
import { type Catalog, nameSchema } from '../tokenizer/catalog.js';
import { describeFailure } from '../validation.js';
import { Policy } from './policy.js';

/** The policies that a request can name. */
export class Policies {
  readonly byName = new Map<string, Policy>();

  constructor(configured: Readonly<Record<string, unknown>> = {}, catalog: Catalog) {
    for (const [name, definition] of Object.entries(configured)) {
      const subject = `Policy "${name}"`;
      const checked = nameSchema.safeParse(name);
      if (!checked.success) throw new SetupError(`${subject}: ${describeFailure(checked.error, 'Its name')}`);
      this.byName.set(name, new Policy(definition, (format) => catalog.get(format), subject));
    }
  }

  /** Refuses a field that names a key which the keyring lacks, as a format would be refused. */
  checkKeyVersions({ versions }: ClearKeys): void {
    for (const [name, { fields }] of this.byName) {
      for (const { path, definition } of fields) {
        const { keyVersion } = definition;
        if (keyVersion === undefined || versions.some(({ version }) => version === keyVersion)) continue;
        throw new SetupError(
          `Policy "${name}", field ${JSON.stringify(path)}: there is no key version ${keyVersion}.`,
        );
      }
    }
  }

  get(name: string): Policy {
    const policy = this.byName.get(name);
    if (policy === undefined)
      throw new CroupierError(
        'not_found',
        'No policy has that name. Define it under "policies" in the config.',
      );
    return policy;
  }
}
