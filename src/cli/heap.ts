/**
 * Holds a long run's memory level. V8 sizes its heap by the machine, and lets garbage pile up to match. Its limits
 * are fixed before any code runs, but it reads anew each time by how much to grow. Nothing here caps the heap.
 */
import { PerformanceObserver } from 'node:perf_hooks';
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';

/** V8 doubles the young generation's semi-space, so this stops it at 8 MB. */
const ENOUGH_SEMI_SPACE_BYTES = 6 << 20;
/** The old generation is collected when it has grown by this much. V8 would wait for up to 300%. */
const OLD_GROWTH_PERCENT = 30;

function semiSpaceBytes(): number {
  const young = getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space');
  return young ? young.space_used_size + young.space_available_size : 0;
}

export function holdHeapLevel(): void {
  const given = [...process.execArgv, process.env.NODE_OPTIONS].join(' ').replaceAll('_', '-');
  let wasFull = false;
  // No flag is set until it is needed, because after that Node loads its own modules without their compiled code.
  new PerformanceObserver(() => {
    const isFull = semiSpaceBytes() >= ENOUGH_SEMI_SPACE_BYTES;
    if (isFull === wasFull) return;
    wasFull = isFull;
    if (!given.includes('--heap-growing-percent'))
      setFlagsFromString(`--heap-growing-percent=${OLD_GROWTH_PERCENT}`);
    // V8 shrinks the young generation of an idle process, and it must be able to grow back.
    if (!/--(?:\S*semi-space|max-heap-size)/.test(given))
      setFlagsFromString(`--semi-space-growth-factor=${isFull ? 1 : 2}`);
  }).observe({ type: 'gc' });
}
