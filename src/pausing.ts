/** Yields where it could pause, so that long work holds up no other request. */
export type Pausing<Result> = Generator<undefined, Result, unknown>;

/** Whether a loop over small items should pause at this one. */
export const isPause = (index: number, every = 256) => (index + 1) % every === 0;

export function withoutPausing<Result>(work: Pausing<Result>): Result {
  let step = work.next();
  while (!step.done) step = work.next();
  return step.value;
}
