import type { Batch } from '../tokenizer/batch.js';
import type { Call } from '../tokenizer/call.js';
import type { ResolvedOptions } from '../tokenizer/resolved-options.js';
import type { Operation } from '../tokenizer/shapes.js';

/** What one request has asked of the gate so far. */
export class Progress {
  /** Absent before the first batch. */
  operation: Operation | undefined = undefined;
  /** In all its batches, also one that was refused. Searches have none. */
  values = 0;
  /** Characters searched, and values taken from the rate limit. They are kept only where there is a limit. */
  searched = 0;
  charged = 0;
  /** What long values of `name` have counted beyond one each. */
  extraValues = 0;
  /** What the items of the latest batch have in common, if it says that they do. */
  sharedOptions: ResolvedOptions | undefined = undefined;
  readonly finished: { readonly call: Call; readonly seconds: number }[] = [];

  begin({ operation, size }: Batch): void {
    this.operation = operation;
    this.values += size;
    this.sharedOptions = undefined;
  }

  finish(call: Call, seconds: number): void {
    this.finished.push({ call, seconds });
  }
}
