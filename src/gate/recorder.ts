import type { CroupierError } from '../errors.js';
import { type Audit, type AuditRecord, auditIfPossible } from '../observe/audit.js';
import type { RequestMetrics } from '../observe/request-metrics.js';
import { UnauthenticatedRecords } from '../observe/unauthenticated-records.js';
import type { Item } from '../tokenizer/call.js';
import type { Operation } from '../tokenizer/shapes.js';
import { factsOf, recordsOf } from './call-records.js';
import type { Asker } from './caller.js';
import type { Progress } from './progress.js';

type ConnectedAsker = Asker & { connection?: { destroyed: boolean } };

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
  served(asker: Asker, progress: Progress): Promise<void> | undefined {
    const records = this.#recordsOf(asker, progress, ({ isWithheld }) => !isWithheld);
    if (records.length > 0) return this.#write(records).then(() => this.#count(progress, true));
    this.#count(progress, true);
    return undefined;
  }

  async abandoned(asker: Asker, progress: Progress): Promise<void> {
    this.#count(progress, false);
    await this.#noteUnanswered(asker, progress, 'abandoned');
  }

  /** For a request that failed as a whole after it came to the gate. */
  async failed(asker: ConnectedAsker, progress: Progress, refusal: CroupierError): Promise<void> {
    this.#count(progress, false);
    this.#countRefusal(asker, refusal);
    await this.#noteUnanswered(asker, progress, refusal.code);
  }

  /** For any other request that failed as a whole. `operation` is absent on a route that has none. */
  async refused(
    asker: ConnectedAsker,
    operation: Operation | undefined,
    refusal: CroupierError,
  ): Promise<void> {
    if (this.#recorded.has(refusal)) return;
    this.#countRefusal(asker, refusal);
    if (!this.#isAudited(operation, refusal.code)) return;
    const record = { ...headingOf(asker, operation), outcome: refusal.code };
    if (asker.client === undefined) this.#unauthenticated.add(record);
    else await auditIfPossible(this.audit, [record]);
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

  #count({ finished }: Progress, isAnswered: boolean): void {
    for (const { call, seconds } of finished) this.metrics.countCall(call, seconds, isAnswered);
  }

  #countRefusal({ connection }: ConnectedAsker, refusal: CroupierError): void {
    this.#recorded.add(refusal);
    // A closed connection has been counted for its own cause.
    if (!connection?.destroyed) this.metrics.countError(refusal.code);
  }

  #recordsOf(asker: Asker, { finished }: Progress, isIncluded: (item: Item) => boolean): AuditRecord[] {
    const records: AuditRecord[] = [];
    for (const { call } of finished) {
      const { operation, items } = call;
      const audited = items.filter(
        (item) => isIncluded(item) && this.#isAudited(operation, item.error?.code),
      );
      if (audited.length === 0) continue;
      for (const record of recordsOf(audited, headingOf(asker, operation))) records.push(record);
    }
    return records;
  }

  /**
   * No value left, so none is recorded as `ok`, and a record that cannot be written changes no answer.
   * The items that failed have their records. The request gets one unless theirs give its outcome.
   */
  async #noteUnanswered(asker: Asker, progress: Progress, outcome: AuditRecord['outcome']): Promise<void> {
    const { values, sharedOptions, finished } = progress;
    // Tokenizing with `found` reads values first, and how it then fails can tell of them.
    const hasRead = finished.some(({ call }) => call.operation === 'detokenize');
    const operation = hasRead ? 'detokenize' : progress.operation;
    const records = this.#recordsOf(asker, progress, ({ error }) => error !== undefined);
    const isTold = records.some((record) => record.outcome === outcome && record.event === operation);
    if (this.#isAudited(operation, outcome) && !isTold) {
      const facts = sharedOptions && factsOf(sharedOptions);
      records.push({ ...headingOf(asker, operation), outcome, ...facts, count: values });
    }
    if (records.length > 0) await auditIfPossible(this.audit, records);
  }
}
