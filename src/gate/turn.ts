import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Caller, CallerLeft } from './caller.js';

/** On a busy service every turn is long, so work that waited at each of its pauses would hardly move. */
const TURN_MS = 1;

/** One request's hold on the event loop. */
export class Turn {
  #end = performance.now() + TURN_MS;

  constructor(private readonly connection: Caller['connection']) {}

  get isOver(): boolean {
    return performance.now() >= this.#end;
  }

  /** Lets other requests go on. Throws `CallerLeft` if there is no reason to continue. */
  async next(): Promise<void> {
    await nextTurn();
    if (this.connection.destroyed) throw new CallerLeft();
    this.#end = performance.now() + TURN_MS;
  }
}
