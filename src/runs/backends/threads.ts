/**
 * Shares a long run's work with other threads: whole pieces of a file where its kind allows, and otherwise columns.
 * Work goes to one that has little waiting, or else is done here. Threads are added only while this one is short of help.
 */
import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import type { CellColumn } from '../../policies/cell-columns.js';
import type { PolicyDefinition } from '../../policies/schema.js';
import type { ConvertedPiece } from '../../tables/kind.js';
import { convertPiece } from '../convert/convert.js';
import type { FileRun } from '../file-run.js';
import type { Backend, Piece } from './backend.js';
import type { LocalBackend } from './local.js';

/** Requests and columns travel as JSON, which is quicker than cloning. */
export interface Request {
  /** Absent while it stays the same. */
  readonly run?: Omit<FileRun, 'policy'> & { readonly policy?: PolicyDefinition };
  readonly columns?: readonly CellColumn[];
  readonly piece?: Piece;
}

export type Message = [request: string, file?: readonly Uint8Array[]];

export interface ThreadData {
  readonly port: MessagePort;
  readonly constructorArguments: LocalBackend['constructorArguments'];
}

/** A thread costs about this long to start, so another is added each time that this one has had to work so long. */
const WORTH_A_THREAD_MS = 100;
const MAX_WAITING = 3;
/** V8 lets garbage pile up in step with the heap's limit, so the thread's is small, and so are its tasks. */
const THREAD_HEAP = { maxYoungGenerationSizeMb: 48, maxOldGenerationSizeMb: 256 };
const MAX_MESSAGE_LENGTH = 4 << 20;

class OtherThread {
  state: 'starting' | 'ready' | 'gone' = 'starting';
  readonly #waiting: ((answer: unknown) => void)[] = [];
  #run: FileRun | undefined;
  readonly #worker: Worker;
  readonly #port: MessagePort;

  constructor(local: LocalBackend) {
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    this.#worker = new Worker(new URL('./thread.js', import.meta.url), {
      workerData: { port: port2, constructorArguments: local.constructorArguments } satisfies ThreadData,
      transferList: [port2],
      resourceLimits: THREAD_HEAP,
    });
    this.#port.on('message', (answer) => this.#receive(answer));
    // The run can do without it. Whatever went wrong there goes wrong here too, and is reported from here.
    this.#worker.on('error', () => {});
    this.#worker.on('exit', () => {
      this.state = 'gone';
      for (const resolve of this.#waiting.splice(0)) resolve(undefined);
    });
    this.#port.unref();
    this.#worker.unref();
  }

  /** How many more requests it takes. A busy run seldom returns to the event loop, so its answers are collected here. */
  room(): number {
    for (let sent = receiveMessageOnPort(this.#port); sent; sent = receiveMessageOnPort(this.#port))
      this.#receive(sent.message);
    return this.state === 'ready' ? MAX_WAITING - this.#waiting.length : 0;
  }

  /** Nothing if it failed, or would not fit. */
  ask(run: FileRun, task: Omit<Request, 'run'>, file?: Message[1]): Promise<unknown> | undefined {
    const changed = run === this.#run ? undefined : { ...run, policy: run.policy?.definition };
    const request = JSON.stringify({ run: changed, ...task } satisfies Request);
    if (request.length > MAX_MESSAGE_LENGTH) return undefined;
    this.#run = run;
    this.#worker.ref();
    this.#port.postMessage([request, file] satisfies Message);
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  #receive(answer: unknown): void {
    if (this.state === 'starting') this.state = 'ready';
    else this.#waiting.shift()?.(answer);
    if (this.#waiting.length === 0) this.#worker.unref();
  }
}

export function withThreads(local: LocalBackend, cores = availableParallelism()): Backend {
  if (cores < 2) return local;
  const threads: OtherThread[] = [];
  let workedMs = 0;
  const count = (wanted: OtherThread['state']) => threads.filter(({ state }) => state === wanted).length;

  function idlest(): OtherThread | undefined {
    if (workedMs > WORTH_A_THREAD_MS) addThreads();
    const rooms = threads.map((thread) => thread.room());
    const most = Math.max(...rooms);
    return most > 0 ? threads[rooms.indexOf(most)] : undefined;
  }

  /** As many again as there are, so that a large machine is soon in use. */
  function addThreads(): void {
    if (count('starting') > 0) return;
    // The command stops young generations from growing, and a thread's would stay at 1 MB.
    setFlagsFromString('--min-semi-space-size=8');
    const wanted = Math.min(cores - 1, 2 * threads.length || 1);
    while (threads.length < wanted) threads.push(new OtherThread(local));
    workedMs = 0;
  }

  async function here<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    const started = performance.now();
    const result = await work();
    if (count('starting') === 0) workedMs += performance.now() - started;
    return result;
  }

  return {
    batchRows: local.batchRows,
    get lookahead() {
      const ready = count('ready');
      return ready && MAX_WAITING * (ready + 1);
    },
    describe: (format, keyVersion) => local.describe(format, keyVersion),
    policyNamed: (name) => local.policyNamed(name),
    async convertColumns(run, columns) {
      const answer = columns.length > 0 && (await idlest()?.ask(run, { columns }));
      return answer ? JSON.parse(answer as string) : here(() => local.convertColumns(run, columns));
    },
    convertPiece: (run, piece, file) =>
      (idlest()?.ask(run, { piece }, file) as Promise<ConvertedPiece | undefined> | undefined) ??
      here(() => convertPiece(run, local, piece, file)),
  };
}
