/**
 * The one way through the service. A protocol turns its request into a batch and the outcomes into its reply.
 * Everything between is here, so none can forget a right, a limit, a metric or an audit record.
 */
import type { Client } from '../access/client.js';
import type { RateLimit } from '../config/clients.js';
import { CroupierError, traceOf } from '../errors.js';
import type { Log } from '../observe/log.js';
import type { Batch, Outcomes, Search, Steps } from '../tokenizer/batch.js';
import { Call } from '../tokenizer/call.js';
import type { Operation } from '../tokenizer/shapes.js';
import type { WorkQueue } from '../tokenizer/work-queue.js';
import { type Caller, CallerLeft } from './caller.js';
import { Progress } from './progress.js';
import type { Recorder } from './recorder.js';
import { Turn } from './turn.js';

/** Resolves to 0 if the values are allowed, or else to the seconds to wait. */
export type Consume = (client: string, limit: RateLimit, values: number) => Promise<number>;

/** Searching this many characters counts as one value against a rate limit. */
const CHARACTERS_PER_VALUE = 1000;

const describe = ({ values, seconds }: RateLimit) => `${values} values in ${seconds} s`;

const overWholeLimit = (rateLimit: RateLimit) =>
  new CroupierError('too_large', `The batch exceeds this client's whole limit of ${describe(rateLimit)}.`);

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

  /**
   * Serves each batch of the steps in turn, and lets other requests go on wherever they pause. Throws
   * `CroupierError` if the request fails whole, or `CallerLeft`. Only its end shows whether any value leaves,
   * so that is when it is recorded.
   */
  async run<Result>(caller: Caller, steps: Steps<Result>): Promise<Result> {
    const progress = new Progress();
    try {
      let step = steps.next();
      let turn: Turn | undefined;
      while (!step.done) {
        if (step.value) {
          turn = undefined;
          step = steps.next(await this.#serve(caller, step.value, progress));
        } else {
          turn ??= new Turn(caller.connection);
          if (turn.isOver) await turn.next();
          step = steps.next();
        }
      }
      const recording = this.recorder.served(caller, progress);
      if (recording) await recording;
      return step.value;
    } catch (error) {
      // Nothing has been asked of the gate, so the protocol records this as it does any bad request.
      if (progress.operation === undefined) throw error;
      if (error instanceof CallerLeft) {
        await this.recorder.abandoned(caller, progress);
        throw error;
      }
      const refusal = error instanceof CroupierError ? error : internalError(error, this.log, caller);
      await this.recorder.failed(caller, progress, refusal);
      throw refusal;
    }
  }

  async #serve({ client, formats, connection }: Caller, batch: Batch, progress: Progress): Promise<Outcomes> {
    const { size, search } = batch;
    progress.begin(batch);
    if (formats === undefined) throw notReady();
    if (search) {
      await this.#admitSearch(client, batch.operation, search, progress);
      return [];
    }
    if (size > this.maxItems)
      throw new CroupierError('too_large', `A batch has at most ${this.maxItems} items.`);
    const call = new Call(formats, batch, client);
    progress.sharedOptions = call.sharedOptions();
    if (progress.sharedOptions?.refusal) throw progress.sharedOptions.refusal;
    if (client.rateLimit) await this.#chargeValues(client, client.rateLimit, size, progress);

    const started = performance.now();
    if (!(await this.queue.run(call, connection))) throw new CallerLeft();
    progress.finish(call, (performance.now() - started) / 1000);
    if (client.rateLimit) await this.#chargeWords(client, client.rateLimit, call, progress);
    return call.outcomes;
  }

  /** A search is paid for ahead, in values. It never costs more than the whole limit, so any text can be served. */
  async #admitSearch(
    client: Client,
    operation: Operation,
    search: Search,
    progress: Progress,
  ): Promise<void> {
    client.admitSearch(operation, search.formats);
    const { rateLimit } = client;
    if (rateLimit === undefined) return;
    progress.searched += search.characters;
    const cost = Math.min(Math.floor(progress.searched / CHARACTERS_PER_VALUE), rateLimit.values);
    if (cost > progress.charged) await this.#chargeUpTo(cost, client, rateLimit, progress);
  }

  /** The limit counts values, not requests: whoever can tokenize could otherwise try a whole domain in a few batches. */
  async #chargeValues(
    client: Client,
    rateLimit: RateLimit,
    values: number,
    progress: Progress,
  ): Promise<void> {
    if (values > rateLimit.values) throw overWholeLimit(rateLimit);
    this.queue.checkRoom(values);
    const cost = progress.values + progress.extraValues;
    if (cost > progress.charged) await this.#chargeUpTo(cost, client, rateLimit, progress);
  }

  /** Words can be counted only once they are read, but nothing has left by then. */
  async #chargeWords(client: Client, rateLimit: RateLimit, call: Call, progress: Progress): Promise<void> {
    const { size, extraValues } = call;
    if (size + extraValues > rateLimit.values) throw overWholeLimit(rateLimit);
    progress.extraValues += extraValues;
    const cost = progress.values + progress.extraValues;
    if (cost > progress.charged) await this.#chargeUpTo(cost, client, rateLimit, progress);
  }

  /** A request costs its search or its values, whichever is more. */
  async #chargeUpTo(cost: number, client: Client, rateLimit: RateLimit, progress: Progress): Promise<void> {
    const wait = await this.consume(client.rateKey, rateLimit, cost - progress.charged);
    if (wait > 0)
      throw new CroupierError('rate_limited', `This client is limited to ${describe(rateLimit)}.`, wait);
    progress.charged = cost;
  }
}
