import { type Audit, type AuditRecord, auditIfPossible } from './audit.js';

const WINDOW_MS = 60_000;
const WRITTEN_SINGLY = 20;

/**
 * Records the refusals of callers who were not identified. Anyone can cause those, and a full audit disk stops
 * every detokenize. So each minute the first few get a record each, and the rest one for each event and outcome.
 */
export class UnauthenticatedRecords {
  readonly #sums = new Map<string, AuditRecord & { requests: number }>();
  #window: { since: string; seen: number; timer: NodeJS.Timeout } | undefined;

  constructor(private readonly audit: Audit) {}

  add(record: AuditRecord): void {
    this.#window ??= {
      since: new Date().toISOString(),
      seen: 0,
      timer: setTimeout(() => this.flush(), WINDOW_MS).unref(),
    };
    if (++this.#window.seen <= WRITTEN_SINGLY) {
      auditIfPossible(this.audit, [record]);
      return;
    }
    const { event, outcome } = record;
    const kind = `${event} ${outcome}`;
    const sum = this.#sums.get(kind) ?? { event, outcome, requests: 0, since: this.#window.since };
    this.#sums.set(kind, sum);
    sum.requests++;
  }

  /** Ends the minute, and writes its sums. */
  async flush(): Promise<void> {
    const sums = [...this.#sums.values()];
    this.#sums.clear();
    clearTimeout(this.#window?.timer);
    this.#window = undefined;
    if (sums.length > 0) await auditIfPossible(this.audit, sums);
  }
}
