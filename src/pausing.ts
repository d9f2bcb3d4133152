/** Yields where it could pause, so that long work holds up no other request. */
export type Pausing<Result> = Generator<undefined, Result, unknown>;

export function withoutPausing<Result>(work: Pausing<Result>): Result {
  let step = work.next();
  while (!step.done) step = work.next();
  return step.value;
}
