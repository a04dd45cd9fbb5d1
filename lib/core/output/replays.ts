// Bytes that the cache cannot hold are made again for each range. A copy tool asks for ten ranges at a time, in order,
// and a pass from the start for each would take quadratic time. So ranges share a replay: a pass that serves them in
// the order of their offsets, and then pauses for a while in case the next range follows on.
// Ranges that are sent in order may arrive out of order, so the chunks that a shared replay skips are kept for a while.
import { LRUCache } from "lru-cache";
import { type ByteSpan, type Bytes, inChunksOfAtLeast } from "../../bytes/bytes.ts";
import type { Trace } from "../request.ts";
import { Scope } from "../scope.ts";

const LINGER_MS = 5000;
const MAX_PAUSED = 4;
/** Consecutive ranges may overlap, since they are checked in whole blocks. */
const WINDOW_BYTES = 128 * 1024;
/** The memory for skipped chunks, of all replays together. It has room for one 8 MiB part of the aws CLI. */
const SKIPPED_BYTES = 12 * 2 ** 20;
const MIN_CHUNK_BYTES = 16 * 1024;
/** A reader that takes nothing for this long is left behind. */
const STALL_MS = 10_000;
/** A reader that waits this long for its turn starts a replay of its own, before its client gives up at 60 s. */
const MAX_WAIT_MS = 45_000;

/** Bytes that can be made again from their start, the same each time. */
export interface Stretch {
  name: string;
  size: number;
  open(scope: Scope): Bytes;
  /** Counts what `open` reads of the source. */
  trace: Trace;
}

interface Chunk {
  /** Its offset in the stretch. */
  start: number;
  bytes: Uint8Array;
  /** How many bytes readers have taken from it. */
  taken: number;
}

function holds({ start, bytes }: Chunk, offset: number): boolean {
  return start <= offset && offset < start + bytes.length;
}

/** Takes the first bytes of `wanted` from the chunk that holds them, and moves its start on. */
function take(chunk: Chunk, wanted: ByteSpan): Uint8Array {
  const piece = chunk.bytes.subarray(wanted.start - chunk.start, wanted.end - chunk.start);
  wanted.start += piece.length;
  chunk.taken += piece.length;
  return piece;
}

class Replay {
  readonly stretch: Stretch;
  readonly #scope = new Scope(Number.POSITIVE_INFINITY);
  readonly #chunks: AsyncIterator<Uint8Array>;
  /** What each reader still needs. */
  readonly #readers = new Set<ByteSpan>();
  readonly #window: Chunk[] = [];
  readonly #onSkipped: (chunk: Chunk) => void;
  readonly #sleepers = new Set<() => void>();
  #step: Promise<void> | undefined;
  #lingering: NodeJS.Timeout | undefined;
  #end = 0;
  #readersSoFar = 0;
  #movedAt = Date.now();
  /** The earliest byte that it can still give. */
  start = 0;

  constructor(stretch: Stretch, onSkipped: (chunk: Chunk) => void, onClosed: () => void) {
    this.stretch = stretch;
    this.#onSkipped = onSkipped;
    const bytes = this.#scope.guard(stretch.open(this.#scope));
    this.#chunks = inChunksOfAtLeast(bytes, MIN_CHUNK_BYTES)[Symbol.asyncIterator]();
    this.#scope.signal.addEventListener("abort", onClosed);
  }

  get isPaused(): boolean {
    return this.#readers.size === 0;
  }

  /** Yields `wanted` and moves its start on. Ends early if the reader was left behind, or has waited too long. */
  async *read(wanted: ByteSpan, scope: Scope, trace: Trace): Bytes {
    const leave = (): void => this.#leave(wanted);
    const giveUpAt = Date.now() + MAX_WAIT_MS;
    clearTimeout(this.#lingering);
    this.#readers.add(wanted);
    this.#readersSoFar++;
    scope.signal.addEventListener("abort", leave);
    try {
      scope.signal.throwIfAborted();
      while (wanted.start < wanted.end && wanted.start >= this.start && this.#readers.has(wanted)) {
        if (wanted.start < this.#end) yield this.#take(wanted);
        else if (!this.#isHeldUp()) await scope.race(this.#advance(trace));
        else if (wanted.start > this.#end && Date.now() > giveUpAt) return;
        else await scope.race(this.#nextChange());
      }
    } finally {
      scope.signal.removeEventListener("abort", leave);
      leave();
    }
  }

  close(): void {
    clearTimeout(this.#lingering);
    this.#scope.end();
    void this.#chunks.return?.().catch(() => {});
  }

  #isHeldUp(): boolean {
    const isBehind = ({ start, end }: ByteSpan): boolean => start < Math.min(end, this.#end);
    const behind = [...this.#readers].filter(isBehind);
    if (Date.now() - this.#movedAt < STALL_MS) return behind.length > 0;
    for (const stalled of behind) this.#leave(stalled);
    return false;
  }

  #take(wanted: ByteSpan): Uint8Array {
    const piece = take(this.#window.find((chunk) => holds(chunk, wanted.start)) as Chunk, wanted);
    this.#movedAt = Date.now();
    this.#wakeAll();
    return piece;
  }

  /** Makes the next chunk, and charges what that reads of the source to the request that asked for it. */
  #advance(payer: Trace): Promise<void> {
    const { trace } = this.stretch;
    const before = trace.bytesIn;
    this.#step ??= this.#makeChunk().then(
      () => {
        this.#step = undefined;
        const cost = trace.bytesIn - before;
        trace.bytesIn -= cost;
        payer.bytesIn += cost;
      },
      (error) => {
        this.close();
        throw error;
      },
    );
    return this.#step;
  }

  async #makeChunk(): Promise<void> {
    const next = await this.#chunks.next();
    if (next.done) throw new Error("A replay ended before the bytes that its first pass had.");
    while (this.#window[1] && this.#end - this.#window[1].start >= WINDOW_BYTES) this.#dropFirstChunk();
    this.#window.push({ start: this.#end, bytes: next.value, taken: 0 });
    this.#end += next.value.length;
    this.#movedAt = Date.now();
  }

  #dropFirstChunk(): void {
    const chunk = this.#window.shift() as Chunk;
    this.start += chunk.bytes.length;
    // A lone range skips all that comes before it, and nothing suggests that another will want those bytes.
    if (chunk.taken < chunk.bytes.length && this.#readersSoFar > 1) this.#onSkipped(chunk);
  }

  /** Resolves when a reader moves or leaves, or after a second, so that the time limits are checked. */
  #nextChange(): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.#sleepers.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, 1000);
      this.#sleepers.add(wake);
    });
  }

  #wakeAll(): void {
    for (const wake of this.#sleepers) wake();
  }

  #leave(reader: ByteSpan): void {
    if (!this.#readers.delete(reader)) return;
    this.#wakeAll();
    if (!this.isPaused) return;
    if (this.#end < this.stretch.size) {
      this.#lingering = setTimeout(() => this.close(), LINGER_MS).unref();
      return;
    }
    while (this.#window.length > 0) this.#dropFirstChunk();
    this.close();
  }
}

export class Replays {
  readonly #open = new Set<Replay>();
  /** Each skipped chunk, with the name of its stretch. */
  readonly #skipped = new LRUCache<Chunk, string>({
    maxSize: SKIPPED_BYTES,
    sizeCalculation: (_name, { bytes }) => Math.max(bytes.length, MIN_CHUNK_BYTES),
    ttl: LINGER_MS,
    ttlAutopurge: true,
  });

  /** Reads a span within the stretch: from skipped chunks, then from the nearest open replay, or else a new one. */
  async *read(stretch: Stretch, span: ByteSpan, scope: Scope): Bytes {
    const wanted = { ...span };
    while (wanted.start < wanted.end) {
      const chunk = this.#skippedAt(stretch.name, wanted.start);
      if (!chunk) break;
      yield take(chunk, wanted);
    }
    if (wanted.start >= wanted.end) return;
    const shared = this.#nearest(stretch.name, wanted.start);
    try {
      if (shared) yield* shared.read(wanted, scope, stretch.trace);
    } catch {
      // Fall back to a new replay. The shared one read as an earlier request, whose presigned URL may have expired.
      scope.signal.throwIfAborted();
    }
    while (wanted.start < wanted.end) yield* this.#start(stretch).read(wanted, scope, stretch.trace);
  }

  #skippedAt(name: string, offset: number): Chunk | undefined {
    for (const [chunk, owner] of this.#skipped) if (holds(chunk, offset) && owner === name) return chunk;
    return undefined;
  }

  #nearest(name: string, offset: number): Replay | undefined {
    const usable = [...this.#open].filter((replay) => replay.stretch.name === name && replay.start <= offset);
    return usable.sort((a, b) => b.start - a.start)[0];
  }

  #start(stretch: Stretch): Replay {
    const paused = [...this.#open].filter((replay) => replay.isPaused);
    for (const oldest of paused.slice(0, -MAX_PAUSED)) oldest.close();
    const keep = (chunk: Chunk): void => void this.#skipped.set(chunk, stretch.name);
    const replay: Replay = new Replay(stretch, keep, () => this.#open.delete(replay));
    this.#open.add(replay);
    return replay;
  }
}
