/**
 * The one way through the service. A protocol turns its request into a batch and the outcomes into its reply.
 * Everything between is here, so none can forget a right, a limit, a metric or an audit record.
 */
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Client } from '../access/client.js';
import type { RateLimit } from '../config/clients.js';
import { CroupierError, traceOf } from '../errors.js';
import type { Log } from '../observe/log.js';
import type { Batch, Outcomes, Steps } from '../tokenizer/batch.js';
import { Call } from '../tokenizer/call.js';
import type { WorkQueue } from '../tokenizer/work-queue.js';
import type { Caller } from './caller.js';
import type { Recorder } from './recorder.js';

/** Resolves to 0 if the values are allowed, or else to the seconds to wait. */
export type Consume = (client: string, limit: RateLimit, values: number) => Promise<number>;

/** How long steps may work between their batches before other requests get a turn. */
const STEPS_TURN_MS = 1;

/** The caller hung up, so there is nobody to answer. */
export class CallerLeft extends Error {}

export const notReady = () => new CroupierError('not_ready', 'The keys are not loaded yet.', 1);

/** Logs what nobody expected, and gives the refusal that the caller sees. */
export function internalError(
  error: unknown,
  log: Log,
  { requestId, traceId }: Partial<Caller>,
): CroupierError {
  log.error({ requestId, traceId, trace: traceOf(error) }, 'A request failed unexpectedly.');
  return new CroupierError('internal_error', 'The service failed; its log has this request id.');
}

export class Gate {
  constructor(
    private readonly maxItems: number,
    private readonly queue: WorkQueue,
    private readonly consume: Consume,
    private readonly recorder: Recorder,
    private readonly log: Log,
  ) {}

  /** Gives one outcome for each item, or throws `CroupierError` if the batch is refused whole, or `CallerLeft`. */
  async serve(caller: Caller, batch: Batch): Promise<Outcomes> {
    const { client, formats } = caller;
    const { operation, size } = batch;
    let call: Call | undefined;
    try {
      if (formats === undefined) throw notReady();
      if (size > this.maxItems)
        throw new CroupierError('too_large', `A batch has at most ${this.maxItems} items.`);
      call = new Call(formats, batch, client);
      const refusal = call.sharedOptions()?.refusal;
      if (refusal) throw refusal;
      if (client.rateLimit) await this.#charge(client, client.rateLimit, size);

      const started = performance.now();
      if (!(await this.queue.run(call, caller.connection))) throw new CallerLeft();
      const recording = this.recorder.served(caller, call, (performance.now() - started) / 1000);
      if (recording) await recording;
      return call.outcomes;
    } catch (error) {
      if (error instanceof CallerLeft) {
        await this.recorder.abandoned(caller, operation, size);
        throw error;
      }
      const refusal = error instanceof CroupierError ? error : internalError(error, this.log, caller);
      await this.recorder.refused(caller, operation, refusal, size, call?.sharedOptions());
      throw refusal;
    }
  }

  /** Serves each batch of the steps in turn, and lets other requests go on wherever they pause. */
  async run<Result>(caller: Caller, steps: Steps<Result>): Promise<Result> {
    let step = steps.next();
    let turnEnd: number | undefined;
    while (!step.done) {
      // On a busy service every turn is long, so steps that waited at each pause would hardly move.
      turnEnd = step.value ? undefined : (turnEnd ?? performance.now() + STEPS_TURN_MS);
      if (turnEnd !== undefined && performance.now() >= turnEnd) {
        await nextTurn();
        if (caller.connection.destroyed) throw new CallerLeft();
        turnEnd = performance.now() + STEPS_TURN_MS;
      }
      step = step.value ? steps.next(await this.serve(caller, step.value)) : steps.next();
    }
    return step.value;
  }

  /** The limit counts values, not requests: whoever can tokenize could otherwise try a whole domain in a few batches. */
  async #charge({ rateKey }: Client, rateLimit: RateLimit, values: number): Promise<void> {
    const limit = `${rateLimit.values} values in ${rateLimit.seconds} s`;
    if (values > rateLimit.values)
      throw new CroupierError('too_large', `The batch exceeds this client's whole limit of ${limit}.`);
    this.queue.checkRoom(values);
    const wait = await this.consume(rateKey, rateLimit, values);
    if (wait > 0) throw new CroupierError('rate_limited', `This client is limited to ${limit}.`, wait);
  }
}
