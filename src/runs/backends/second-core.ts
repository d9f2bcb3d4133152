/**
 * Shares a long run's work with one more thread. Work goes there while that thread has little waiting, and is
 * otherwise done here, so both cores stay busy whichever of parsing and enciphering costs more.
 */
import { availableParallelism } from 'node:os';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import type { RowResult } from '../../policies/rows.js';
import type { Backend } from './backend.js';
import type { LocalBackend } from './local.js';

/** What the other thread can be asked for. Requests and answers travel as JSON, which is quicker than cloning. */
export type SharedMethod = 'tokenizeColumn' | 'detokenizeColumn' | 'retokenizeBatch' | 'convertRows';

export interface ThreadData {
  readonly port: MessagePort;
  readonly constructorArguments: LocalBackend['constructorArguments'];
}

/** A thread costs about this long to start, so a run that has worked less does without. */
const WORTH_A_THREAD_MS = 200;
const MAX_WAITING = 3;
const LOOKAHEAD_BATCHES = 3;
/** With more rows under way, V8 takes them to be long-lived, and lets them pile up in its old generation. */
const BATCH_ROWS = 250;
/** V8 lets garbage pile up in step with the heap's limit, so the thread's is small, and so are its tasks. */
const THREAD_HEAP = { maxYoungGenerationSizeMb: 6, maxOldGenerationSizeMb: 256 };
const MAX_MESSAGE_LENGTH = 4 << 20;

class OtherThread {
  #state: 'starting' | 'ready' | 'gone' = 'starting';
  readonly #waiting: ((answer: string | null) => void)[] = [];
  readonly #worker: Worker;
  readonly #port: MessagePort;

  constructor(local: LocalBackend) {
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    this.#worker = new Worker(new URL('./second-core-thread.js', import.meta.url), {
      workerData: { port: port2, constructorArguments: local.constructorArguments } satisfies ThreadData,
      transferList: [port2],
      resourceLimits: THREAD_HEAP,
    });
    this.#port.on('message', (answer: string | null) => this.#receive(answer));
    // The run can do without it. Whatever went wrong there goes wrong here too, and is reported from here.
    this.#worker.on('error', () => {});
    this.#worker.on('exit', () => {
      this.#state = 'gone';
      for (const resolve of this.#waiting.splice(0)) resolve(null);
    });
    this.#port.unref();
    this.#worker.unref();
  }

  get isReady(): boolean {
    return this.#state === 'ready';
  }

  /** A busy run seldom returns to the event loop, so the answers that have come are collected here. */
  hasRoom(): boolean {
    for (let sent = receiveMessageOnPort(this.#port); sent; sent = receiveMessageOnPort(this.#port))
      this.#receive(sent.message);
    return this.isReady && this.#waiting.length < MAX_WAITING;
  }

  /** Null if it failed, or would not fit. */
  ask(method: SharedMethod, request: unknown): Promise<string | null> {
    const message = JSON.stringify([method, request]);
    if (message.length > MAX_MESSAGE_LENGTH) return Promise.resolve(null);
    this.#worker.ref();
    this.#port.postMessage(message);
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  #receive(answer: string | null): void {
    if (this.#state === 'starting') this.#state = 'ready';
    else this.#waiting.shift()?.(answer);
    if (this.#waiting.length === 0) this.#worker.unref();
  }
}

export function withSecondCore(local: LocalBackend): Backend {
  if (availableParallelism() < 2) return local;
  let thread: OtherThread | undefined;
  let workedMs = 0;

  async function share<Result>(method: SharedMethod, request: unknown, here: () => Result): Promise<Result> {
    if (workedMs > WORTH_A_THREAD_MS) thread ??= new OtherThread(local);
    const answer = thread?.hasRoom() && (await thread.ask(method, request));
    if (answer) return JSON.parse(answer);
    const started = performance.now();
    const result = here();
    workedMs += performance.now() - started;
    return result;
  }

  /** JSON has turned each undefined in a list into null. */
  const restored = (result: RowResult): RowResult =>
    'error' in result ? result : { texts: result.texts.map((text) => text ?? undefined) };

  return {
    batchRows: BATCH_ROWS,
    get lookahead() {
      return thread?.isReady ? LOOKAHEAD_BATCHES : 0;
    },
    describe: (format, keyVersion) => local.describe(format, keyVersion),
    policyNamed: (name) => local.policyNamed(name),
    tokenizeBatch: (request) => local.tokenizeBatch(request),
    detokenizeBatch: (request) => local.detokenizeBatch(request),
    retokenizeBatch: (request) => share('retokenizeBatch', request, () => local.retokenizeBatch(request)),
    tokenizeColumn: (request) => share('tokenizeColumn', request, () => local.tokenizeColumn(request)),
    detokenizeColumn: (request) => share('detokenizeColumn', request, () => local.detokenizeColumn(request)),
    async convertRows(policy, rows, conversion) {
      const request = { definition: policy.definition, rows, conversion };
      return (await share('convertRows', request, () => local.convertRows(policy, rows, conversion))).map(
        restored,
      );
    },
  };
}
