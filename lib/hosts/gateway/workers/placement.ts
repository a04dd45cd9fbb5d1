// Which thread gets a request.
import type { Thread } from "./thread.ts";

export const LOOK_MS = 50;
const STALLED_LOOKS = 3;
/** A key that has stalled this many threads waits for them, so that its retries cannot take every spare. */
const MAX_STALLS_PER_KEY = 2;

export function isStalled(thread: Thread): boolean {
  return thread.state === "ready" && thread.silentLooks >= STALLED_LOOKS;
}

function hashOf(key: string): number {
  let hash = 0;
  for (let index = 0; index < key.length; index++) hash = (Math.imul(hash, 31) + key.charCodeAt(index)) >>> 0;
  return hash;
}

/**
 * The thread that is already serving the key, so that they share one run. Otherwise the least loaded, and among equals
 * the same one each time, which may remember the key. `undefined` if the request must wait.
 */
export function place(key: string, threads: readonly Thread[]): Thread | undefined {
  const holders = key === "" ? [] : threads.filter((thread) => thread.holds(key));
  const sharer = holders.find((thread) => !isStalled(thread));
  if (sharer || holders.length >= MAX_STALLS_PER_KEY) return sharer;
  const first = hashOf(key);
  let best: Thread | undefined;
  for (let step = 0; step < threads.length; step++) {
    const thread = threads[(first + step) % threads.length] as Thread;
    if (thread.state === "ready" && !isStalled(thread) && (!best || thread.load < best.load)) best = thread;
  }
  return best;
}
