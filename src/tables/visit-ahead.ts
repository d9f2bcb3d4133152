import type { Row, Visitor } from './kind.js';

/**
 * Yields each batch once it has been visited, in order. Meanwhile it reads on, and starts the visits of as many
 * later batches as the visitor can work on at once.
 */
export async function* visitAhead<Rows extends readonly Row[]>(
  batches: AsyncIterable<Rows>,
  visitor: Visitor,
): AsyncGenerator<Rows> {
  const visits: Promise<Rows>[] = [];
  let failure: { error: unknown } | undefined;
  async function* untilFailure(): AsyncGenerator<Rows> {
    try {
      yield* batches;
    } catch (error) {
      // The batches before it may have an earlier fault to report.
      failure = { error };
    }
  }
  for await (const rows of untilFailure()) {
    const visit = visitor.visit(rows).then(() => rows);
    // Its failure is met when its turn comes.
    visit.catch(() => {});
    visits.push(visit);
    // A batch with no rows stands for a piece, and pieces have their own queue.
    while (visits.length > ((rows.length > 0 && visitor.lookahead) || 0))
      yield await (visits.shift() as Promise<Rows>);
  }
  for (const visit of visits) yield await visit;
  if (failure) throw failure.error;
}
