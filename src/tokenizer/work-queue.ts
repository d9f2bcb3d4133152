import type { Engine } from '../cipher/engine.js';
import type { KeyScheduleCache } from '../cipher/key-schedule-cache.js';
import { Lockstep } from '../cipher/lockstep.js';
import type { Walk } from '../cipher/walk.js';
import { CroupierError } from '../errors.js';
import type { Call } from './call.js';
import { Share, Task, type Waiter } from './task.js';

export type { Waiter };

/** The small calls may hold the event loop this long in one turn, and so may the others. */
const TURN_MS = 2;
/** A call may spend this long on text, and a millisecond more for each item. */
const MOST_TEXT_MS = 5000;
const MOST_ITEMS_IN_SMALL_CALL = 16;
/** Under `name` each word is a walk, so a few items can be much work. */
const MOST_WALKS_WHEN_QUICK = 64;
/** AES blocks in one cipher call. Above this, a pass would hold up the small calls behind it. */
const MOST_BLOCKS_WHEN_QUICK = 16_000;
/** Beyond this domain a key schedule takes from 75 kB to 4 MB, so only a few passes are under way at once. */
const LARGEST_NARROW = 1n << 256n;
const MOST_WIDE_PASSES = 4;

const kindOf = (size: number) => (size <= MOST_ITEMS_IN_SMALL_CALL ? 'small' : 'large');
const isQuick = ({ cipher, levelsAhead }: Walk) =>
  cipher.blocksPerCall * levelsAhead <= MOST_BLOCKS_WHEN_QUICK;

/**
 * Shares one thread among calls, by cost. Small, quick calls run together in lockstep, with no timer, and have
 * half of each turn of the event loop. In the other half every other call gets a slice of work in rotation,
 * however many values or domains it has. So a call waits for a slice of each other call, never for its end.
 */
export class WorkQueue {
  readonly #tasks = new Set<Task>();
  readonly #queued = { small: 0, large: 0 };
  #common: Share;
  /** The other shares, in the order of their next slices. */
  readonly #rota = new Set<Share>();
  readonly #onWidePass = new Set<Share>();
  readonly #awaitingWidePass = new Set<Share>();
  #isTurnDue = false;
  #deadline = 0;
  readonly #isTurnOver = () => performance.now() >= this.#deadline;

  constructor(
    private readonly engine: Engine,
    private readonly schedules: KeyScheduleCache,
    private readonly maxQueue: number,
  ) {
    this.#common = this.#newShare();
  }

  get queuedValues(): number {
    return this.#queued.small + this.#queued.large;
  }

  /** An empty queue takes a call of any size, or it could never be served. */
  checkRoom(size: number): void {
    const queued = this.#queued[kindOf(size)];
    if (queued > 0 && queued + size > this.maxQueue)
      throw new CroupierError('overloaded', 'The queue is full.', 1);
  }

  /** Resolves to false if the caller went away first. */
  run(call: Call, caller: Waiter): Promise<boolean> {
    const { size } = call;
    this.checkRoom(size);
    return new Promise((resolve, reject) => {
      const share = kindOf(size) === 'small' ? this.#common : this.#joinRota();
      const task = new Task(call.progress(this.#isTurnOver), size, caller, resolve, reject, share);
      this.#tasks.add(task);
      this.#queued[kindOf(size)] += size;
      share.ready.push(task);
      this.#scheduleTurn();
    });
  }

  #newShare(): Share {
    return new Share(new Lockstep(this.engine, this.schedules));
  }

  #joinRota(): Share {
    const share = this.#newShare();
    this.#rota.add(share);
    return share;
  }

  #scheduleTurn(): void {
    if (this.#isTurnDue) return;
    this.#isTurnDue = true;
    setImmediate(() => this.#turn());
  }

  #turn(): void {
    this.#isTurnDue = false;
    for (const task of this.#tasks) {
      if (task.caller.destroyed) this.#end(task).resolve(false);
    }
    try {
      this.#deadline = performance.now() + TURN_MS;
      while (this.#common.hasWork && this.#giveSlice(this.#common));
      if (this.#rota.size > 0) this.#rotate();
    } catch (error) {
      // A pass broke off, so nothing that was under way can be trusted.
      for (const task of this.#tasks) this.#end(task).reject(error);
      this.#common = this.#newShare();
    }
    if (this.#tasks.size > 0 || this.#common.hasWork) this.#scheduleTurn();
  }

  #rotate(): void {
    this.#deadline = performance.now() + TURN_MS;
    // A share that is added again comes up again, after the others.
    for (const share of this.#rota) {
      this.#rota.delete(share);
      this.#rota.add(share);
      if (!this.#giveSlice(share)) return;
    }
  }

  /** Says whether the turn has time left. Text comes first: it frees a finished call, or adds lanes to a pass. */
  #giveSlice(share: Share): boolean {
    for (let spent = 0; spent < 1 && share.hasWork; ) {
      const task = share.ready.shift();
      if (task !== undefined) {
        if (this.#tasks.has(task) && this.#advance(task)) share.ready.push(task);
      } else if (share.isWide && !this.#admitWide(share)) {
        break;
      } else {
        spent += share.lockstep.step();
        if (share.isWide && !share.lockstep.holdsKeySchedule) this.#releaseWide(share);
      }
      if (this.#isTurnOver()) return false;
    }
    return true;
  }

  /** A share that is not admitted leaves the rota until a wide pass ends. */
  #admitWide(share: Share): boolean {
    if (this.#onWidePass.size < MOST_WIDE_PASSES) this.#onWidePass.add(share);
    if (this.#onWidePass.has(share)) return true;
    this.#rota.delete(share);
    this.#awaitingWidePass.add(share);
    return false;
  }

  #releaseWide(share: Share): void {
    const [next] = this.#awaitingWidePass;
    if (!this.#onWidePass.delete(share) || next === undefined) return;
    this.#awaitingWidePass.delete(next);
    this.#onWidePass.add(next);
    this.#rota.add(next);
  }

  /** Says whether the task has more text to work on. */
  #advance(task: Task): boolean {
    const start = performance.now();
    try {
      const { done, value: encipherments } = task.progress.next();
      if (done) this.#end(task).resolve(true);
      else if (encipherments !== undefined) this.#enqueue(task, encipherments);
      else return this.#chargePause(task, performance.now() - start);
    } catch (error) {
      this.#end(task).reject(error);
    }
    return false;
  }

  /** Reading text is not in the cap on cipher work, and a costly pattern could otherwise take minutes. */
  #chargePause(task: Task, milliseconds: number): true {
    task.textMs += milliseconds;
    if (task.textMs > MOST_TEXT_MS + task.size) {
      throw new CroupierError('too_large', 'The values take too long to read; send fewer or shorter ones.');
    }
    return true;
  }

  #enqueue(task: Task, encipherments: Walk[]): void {
    const areQuick = encipherments.length <= MOST_WALKS_WHEN_QUICK && encipherments.every(isQuick);
    if (task.share === this.#common && !areQuick) task.share = this.#joinRota();
    const { share } = task;
    if (share !== this.#common)
      share.isWide = encipherments.some(({ cipher }) => cipher.size > LARGEST_NARROW);
    task.walking = encipherments.length;
    for (const encipherment of encipherments) {
      encipherment.owner = task;
      share.lockstep.add(encipherment);
    }
  }

  /** A share of its own goes with the task. Walks in the common share are few and quick, and are left to end. */
  #end(task: Task): Task {
    this.#tasks.delete(task);
    this.#queued[kindOf(task.size)] -= task.size;
    this.#rota.delete(task.share);
    this.#awaitingWidePass.delete(task.share);
    this.#releaseWide(task.share);
    return task;
  }
}
