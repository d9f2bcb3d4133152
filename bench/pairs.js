import { figure, printTable } from './report.js';
import { median } from './statistics.js';

const WARM_UP_TURNS = 5;
const TURNS = 21;
/** Several calls, so that each turn has its share of garbage collection. */
const CALLS_IN_TURN = 10;

/** The process's own processor time, which other programs disturb less than they do the clock. */
function microsOf(job, count) {
  const start = process.cpuUsage();
  for (let call = 0; call < CALLS_IN_TURN; call++) if (job() !== 0) throw new Error('A value failed.');
  const { user, system } = process.cpuUsage(start);
  return (user + system) / CALLS_IN_TURN / count;
}

/** Each row is a title and a job, then those of its base. A job converts `count` values, and says how many failed. */
export function printPairs(rows, count) {
  // A job and its base run back to back, so that a busy spell falls on both.
  // Rows run apart, since a long text's garbage would slow the row after it.
  const samples = rows.map(([, job, , base]) =>
    Array.from({ length: WARM_UP_TURNS + TURNS }, () => [microsOf(job, count), microsOf(base, count)]).slice(
      WARM_UP_TURNS,
    ),
  );
  printTable([
    ['time of', 'µs a value', 'over', 'µs a value', 'ratio'],
    ...rows.map(([title, , baseTitle], row) => {
      const middle = (pick) => figure(median(samples[row].map(pick)));
      return [
        title,
        middle(([job]) => job),
        baseTitle,
        middle(([, base]) => base),
        middle(([job, base]) => job / base),
      ];
    }),
  ]);
}
