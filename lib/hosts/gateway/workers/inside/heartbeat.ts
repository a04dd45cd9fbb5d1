import { getHeapStatistics } from "node:v8";
import { BEAT_MS, type Vitals } from "../vitals.ts";

const MEMORY_CHECK_MS = 250;
/** Buffers that nobody holds count too, until they are collected. */
const GARBAGE_ALLOWANCE_MIB = 128;

/** Shows the front that the event loop turns. V8 limits only the heap, so this also watches Buffers. */
export function startHeartbeat(vitals: Vitals, memoryMiB: number): void {
  setInterval(() => vitals.beat(), BEAT_MS).unref();
  setInterval(() => {
    const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
    if (heap + buffers > (memoryMiB + GARBAGE_ALLOWANCE_MIB) * 2 ** 20)
      throw new Error(`The function went over its memory limit of ${memoryMiB} MiB.`);
  }, MEMORY_CHECK_MS).unref();
}
