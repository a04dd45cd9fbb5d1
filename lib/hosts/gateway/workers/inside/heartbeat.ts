import { holdsMoreThan, overMemoryLimit } from "../memory.ts";
import { BEAT_MS, type Vitals } from "../vitals.ts";

const MEMORY_CHECK_MS = 250;

/** Shows the front that the event loop turns, and ends the thread once it holds too much memory. */
export function startHeartbeat(vitals: Vitals, memoryMiB: number): void {
  setInterval(() => vitals.beat(), BEAT_MS).unref();
  setInterval(() => {
    if (holdsMoreThan(memoryMiB)) throw overMemoryLimit(memoryMiB);
  }, MEMORY_CHECK_MS).unref();
}
