// V8's own limit for a thread aborts the whole process if one large allocation passes it, and ignores Buffers.
// So it is set far off, and the real limit is kept here.
import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const MIB = 2 ** 20;

export function heapBackstopMiB(memoryMiB: number): number {
  return 4 * memoryMiB + 2048;
}

export function overMemoryLimit(memoryMiB: number): Error {
  return new Error(`The function went over its memory limit of ${memoryMiB} MiB.`);
}

/** Asked inside a thread. Garbage does not count. */
export function holdsMoreThan(memoryMiB: number): boolean {
  const isOver = (): boolean => {
    const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
    return heap + buffers > memoryMiB * MIB;
  };
  if (!isOver()) return false;
  setFlagsFromString("--expose-gc");
  // Twice, as Buffers are freed in the background until the next collection.
  runInNewContext("gc(); gc();");
  return isOver();
}

/** A thread that does not yield cannot be asked, so it answers for what the process gains meanwhile. */
export class SilentGrowth {
  #before = 0;

  /** Twice the limit is allowed, since garbage and other threads' work count too. */
  exceeds(memoryMiB: number, silentLooks: number): boolean {
    if (silentLooks === 0) return false;
    const now = process.memoryUsage.rss();
    if (silentLooks === 1) this.#before = now;
    return now - this.#before > 2 * memoryMiB * MIB;
  }
}
