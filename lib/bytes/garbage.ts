// Runs V8's garbage collector on the calling thread.
import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** V8 begins a full collection once Buffers have grown by 8 MiB. This leaves room for a few more chunks. */
const MAX_GROWTH_BYTES = 5 * 2 ** 20;

let gc: ((options?: { type: "minor" }) => void) | undefined;
/** The least that Buffers have taken since `freeDeadBuffers` last collected. */
let lowestBytes = Number.POSITIVE_INFINITY;

function collector(): NonNullable<typeof gc> {
  if (!gc) setFlagsFromString("--expose-gc");
  gc ??= runInNewContext("gc") as NonNullable<typeof gc>;
  return gc;
}

export function collectAllGarbage(): void {
  // Collect twice, as Buffers are freed in the background until the next collection.
  collector()();
  collector()();
}

/**
 * Collects the young generation if Buffers have piled up. A loop that streams a body calls it for each chunk.
 *
 * Streaming makes many Buffers and few other objects, so V8 seldom collects the young generation by itself. It runs
 * full collections instead, which can cost more than all the other work.
 */
export function freeDeadBuffers(): void {
  const bytes = getHeapStatistics().external_memory;
  lowestBytes = Math.min(lowestBytes, bytes);
  if (bytes - lowestBytes < MAX_GROWTH_BYTES) return;
  lowestBytes = bytes;
  collector()({ type: "minor" });
}
