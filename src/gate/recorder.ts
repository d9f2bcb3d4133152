import type { CroupierError } from '../errors.js';
import { type Audit, type AuditRecord, auditIfPossible } from '../observe/audit.js';
import type { RequestMetrics } from '../observe/request-metrics.js';
import { UnauthenticatedRecords } from '../observe/unauthenticated-records.js';
import type { Call } from '../tokenizer/call.js';
import type { ResolvedOptions } from '../tokenizer/resolved-options.js';
import type { Operation } from '../tokenizer/shapes.js';
import { factsOf, recordsOf } from './call-records.js';
import type { Asker } from './caller.js';

const ACCESS_REFUSALS = ['unauthenticated', 'forbidden', 'rate_limited'];

const headingOf = ({ requestId, traceId, client, onBehalfOf }: Asker, operation: Operation | undefined) => ({
  event: operation ?? ('access' as const),
  requestId,
  traceId,
  client: client?.name,
  subject: client?.subject,
  ...onBehalfOf,
});

/** Counts what became of each request, and writes its audit records. */
export class Recorder {
  /** An error travels up through the protocol, which reports it too. It is recorded the first time only. */
  readonly #recorded = new WeakSet<CroupierError>();
  readonly #unauthenticated: UnauthenticatedRecords;

  constructor(
    private readonly audit: Audit,
    private readonly auditsTokenize: boolean,
    private readonly metrics: RequestMetrics,
  ) {
    this.#unauthenticated = new UnauthenticatedRecords(audit);
  }

  /** Fails if a record cannot be written, so that no value leaves without one. */
  served(asker: Asker, call: Call, seconds: number): Promise<void> | undefined {
    this.metrics.countCall(call, seconds);
    const { operation, items } = call;
    for (const { error } of items) if (error) this.#recorded.add(error);
    const audited = items.filter(({ error }) => this.#isAudited(operation, error?.code));
    return audited.length > 0 ? this.#write(recordsOf(audited, headingOf(asker, operation))) : undefined;
  }

  abandoned(asker: Asker, operation: Operation, count: number): Promise<void> {
    return this.#note(asker, operation, { outcome: 'abandoned', count });
  }

  /** For a request that failed as a whole. `operation` is absent on a route that has none. */
  async refused(
    asker: Asker & { connection?: { destroyed: boolean } },
    operation: Operation | undefined,
    refusal: CroupierError,
    count?: number,
    options?: ResolvedOptions,
  ): Promise<void> {
    if (this.#recorded.has(refusal)) return;
    this.#recorded.add(refusal);
    // A closed connection has been counted for its own cause.
    if (!asker.connection?.destroyed) this.metrics.countError(refusal.code);
    await this.#note(asker, operation, { outcome: refusal.code, ...(options && factsOf(options)), count });
  }

  /** Writes the records that are being summed up, as the process is about to end. */
  flush(): Promise<void> {
    return this.#unauthenticated.flush();
  }

  /** The whole rule of what is audited. */
  #isAudited(operation: Operation | undefined, outcome: string | undefined): boolean {
    if (operation !== undefined && (operation !== 'tokenize' || this.auditsTokenize)) return true;
    return outcome !== undefined && ACCESS_REFUSALS.includes(outcome);
  }

  async #write(records: AuditRecord[]): Promise<void> {
    await this.audit(records);
  }

  /** Nothing is released here, so a record that cannot be written changes no answer. */
  async #note(
    asker: Asker,
    operation: Operation | undefined,
    facts: Omit<AuditRecord, 'event'>,
  ): Promise<void> {
    if (!this.#isAudited(operation, facts.outcome)) return;
    const record = { ...headingOf(asker, operation), ...facts };
    if (asker.client === undefined) this.#unauthenticated.add(record);
    else await auditIfPossible(this.audit, [record]);
  }
}
