// Watches whether a thread is responsive, and how much memory it holds. V8's own limit for a thread ignores Buffers,
// and aborts the whole process if one large allocation passes it. So that is set very high, and the real limit is
// enforced here.
import { getHeapStatistics } from "node:v8";
import { collectAllGarbage } from "../../../bytes/garbage.ts";
import type { ListedState } from "../../../core/request.ts";

const BEATS = 0;
const LAST_DECIDED = 1;
const ENTRY_LENGTH = 2;
const CELLS = 3;
const CELL_BYTES = CELLS * BigInt64Array.BYTES_PER_ELEMENT;
/** Room for the longest key and an ETag. */
const ENTRY_BYTES = 4096;

const BEAT_MS = 25;

/** Memory that the front shares with one thread, so that it can be used while the thread is too busy for messages. */
export class Heartbeat {
  readonly memory: SharedArrayBuffer;
  readonly #cells: BigInt64Array;
  readonly #entry: Buffer;

  constructor(memory: SharedArrayBuffer = new SharedArrayBuffer(CELL_BYTES + ENTRY_BYTES)) {
    this.memory = memory;
    this.#cells = new BigInt64Array(memory, 0, CELLS);
    this.#entry = Buffer.from(memory, CELL_BYTES);
  }

  /** The one entry that a listing is measuring. A message about it could be lost when the thread stops. */
  get measuring(): ListedState | undefined {
    const text = this.#entry.toString("utf8", 0, Number(Atomics.load(this.#cells, ENTRY_LENGTH)));
    const etagEnd = text.indexOf("\n");
    return etagEnd < 0 ? undefined : { etag: text.slice(0, etagEnd), key: text.slice(etagEnd + 1) };
  }

  set measuring(entry: ListedState | undefined) {
    Atomics.store(this.#cells, ENTRY_LENGTH, BigInt(entry ? this.#entry.write(`${entry.etag}\n${entry.key}`) : 0));
  }

  beat(): void {
    Atomics.add(this.#cells, BEATS, 1n);
  }

  get beats(): bigint {
    return Atomics.load(this.#cells, BEATS);
  }

  /** Marks a ticket as begun, unless the front has withdrawn it. Tickets count up from 1. */
  begin(ticket: number): boolean {
    const previous = BigInt(ticket - 1);
    return Atomics.compareExchange(this.#cells, LAST_DECIDED, previous, BigInt(ticket)) === previous;
  }

  /** Withdraws every ticket up to `lastTicket` that has not begun, and returns the last one before those. */
  withdrawUpTo(lastTicket: number): number {
    return Number(Atomics.exchange(this.#cells, LAST_DECIDED, BigInt(lastTicket)));
  }
}

const MIB = 2 ** 20;

export function heapBackstopMiB(memoryMiB: number): number {
  return 4 * memoryMiB + 2048;
}

export function overMemoryLimit(memoryMiB: number): Error {
  return new Error(`The function went over its memory limit of ${memoryMiB} MiB.`);
}

/** Whether the calling thread holds more than the limit, even after a garbage collection. */
function holdsMoreThan(memoryMiB: number): boolean {
  const isOver = (): boolean => {
    const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
    return heap + buffers > memoryMiB * MIB;
  };
  if (!isOver()) return false;
  collectAllGarbage();
  return isOver();
}

/** Estimates the memory of a blocked thread, which cannot report it, by how much the process has grown meanwhile. */
export class BlockedThreadMemory {
  #before = 0;

  /** Whether the growth is over twice the limit. The margin is for garbage and other threads' work. */
  exceeds(memoryMiB: number, missedBeats: number): boolean {
    if (missedBeats === 0) return false;
    const now = process.memoryUsage.rss();
    if (missedBeats === 1) this.#before = now;
    return now - this.#before > 2 * memoryMiB * MIB;
  }
}

const MEMORY_CHECK_MS = 250;

/** Shows the front that the event loop turns, and ends the thread once it holds too much memory. */
export function startHeartbeat(heartbeat: Heartbeat, memoryMiB: number): void {
  setInterval(() => heartbeat.beat(), BEAT_MS).unref();
  setInterval(() => {
    if (holdsMoreThan(memoryMiB)) throw overMemoryLimit(memoryMiB);
  }, MEMORY_CHECK_MS).unref();
}
