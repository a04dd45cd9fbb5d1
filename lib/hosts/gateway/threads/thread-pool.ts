// Which thread gets a request.
import { logFailure } from "../../../core/log.ts";
import { outOfTime } from "../../../core/scope.ts";
import { S3Error } from "../../../s3/error.ts";
import { Thread, type ThreadPlan } from "./thread.ts";
import type { ThreadCall } from "./thread-call.ts";

export const TICK_MS = 50;
const STALLED_BEATS = 3;
/** A key that has stalled this many threads waits for them, so that its retries cannot take every spare. */
const MAX_STALLS_PER_KEY = 2;

function isStalled(thread: Thread): boolean {
  return thread.state === "ready" && thread.missedBeats >= STALLED_BEATS;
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
function place(key: string, threads: readonly Thread[]): Thread | undefined {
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

const SPARE_THREADS = 4;
const LOAD_LIMIT_MS = 30_000;
/** A thread may stay silent this long once all of its readers have left. */
const ABANDONED_LIMIT_MS = 2000;
const IDLE_LIMIT_MS = 60_000;
/** After a thread fails to load, the next one waits this long. */
const RESTART_PAUSE_MS = 1000;

export interface PoolLimits {
  threads: number;
  spinLimitMs: number;
}

/** The threads of one access point. It starts with one, grows with the load, and shrinks when idle. */
export class ThreadPool {
  readonly #plan: ThreadPlan;
  readonly #limits: PoolLimits;
  #threads: Thread[] = [];
  #waiting: ThreadCall[] = [];
  #noStartBefore = 0;
  #closed = false;

  constructor(plan: ThreadPlan, limits: PoolLimits) {
    this.#plan = plan;
    this.#limits = limits;
  }

  get backgroundRuns(): number {
    return this.#threads.reduce((sum, thread) => sum + thread.backgroundKeys.length, 0);
  }

  /** Rejects if the function cannot be loaded. */
  start(): Promise<void> {
    return new Promise((resolve, reject) => this.#add({ resolve, reject }));
  }

  submit(call: ThreadCall): void {
    if (call.settled) return;
    if (this.#closed) return void call.fail(new S3Error("ServiceUnavailable", "The service is shutting down."));
    const thread = place(call.request.key, this.#threads);
    if (!thread || (thread.load > 0 && !thread.holds(call.request.key))) this.#grow();
    if (thread) thread.take(call);
    else this.#waiting.push(call);
  }

  /** Call every `TICK_MS`. */
  tick(): void {
    for (const thread of this.#threads) {
      thread.tick();
      if (isStalled(thread)) this.#waiting.push(...thread.withdraw());
      const limit = this.#silenceLimitOf(thread);
      if (thread.missedBeats * TICK_MS > limit) thread.stop(new Error(`It did not yield for ${limit / 1000} s.`));
      else if (thread.idleTicks * TICK_MS > IDLE_LIMIT_MS && this.#threads.length > 1) void this.#retire(thread);
    }
    for (const call of this.#waiting) if (call.request.deadline < Date.now()) call.fail(outOfTime("could not begin"));
    if (this.#threads.length > 0 && this.#threads.every(isStalled)) this.#grow();
    this.#placeWaiting();
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#placeWaiting();
    await Promise.all(this.#threads.map((thread) => this.#retire(thread)));
  }

  #silenceLimitOf(thread: Thread): number {
    if (thread.state === "loading") return LOAD_LIMIT_MS;
    const { spinLimitMs } = this.#limits;
    return thread.load === 0 ? Math.min(ABANDONED_LIMIT_MS, spinLimitMs) : spinLimitMs;
  }

  #placeWaiting(): void {
    for (const call of this.#waiting.splice(0)) this.submit(call);
  }

  /** Stalled threads do not count towards `threads`: that is how spares come to be. */
  #grow(): void {
    const { threads } = this.#limits;
    if (this.#closed || this.#threads.length >= threads + SPARE_THREADS || Date.now() < this.#noStartBefore) return;
    if (this.#threads.some(({ state }) => state === "loading")) return;
    if (this.#threads.filter((thread) => !isStalled(thread)).length < threads) this.#add();
  }

  #add(first?: { resolve(): void; reject(cause: unknown): void }): void {
    let loaded = false;
    const thread: Thread = new Thread(this.#plan, {
      ready: (): void => {
        loaded = true;
        first?.resolve();
        this.#placeWaiting();
      },
      stopped: (cause, unbegun): void => {
        const unexpected = this.#remove(thread);
        this.#waiting.push(...unbegun);
        if (first && !loaded) return void first.reject(cause);
        if (unexpected) logFailure(new Error(`A thread of "${this.#plan.setup.name}" was stopped.`, { cause }));
        if (unexpected && !loaded) this.#failedToLoad();
        this.#placeWaiting();
      },
    });
    this.#threads = [...this.#threads, thread];
  }

  #failedToLoad(): void {
    this.#noStartBefore = Date.now() + RESTART_PAUSE_MS;
    if (this.#threads.length > 0) return;
    const error = new S3Error("ServiceUnavailable", "The function could not be started. The log has the details.");
    for (const call of this.#waiting.splice(0)) call.fail(error);
  }

  #retire(thread: Thread): Promise<void> {
    this.#remove(thread);
    return thread.close();
  }

  #remove(thread: Thread): boolean {
    const wasMember = this.#threads.includes(thread);
    this.#threads = this.#threads.filter((other) => other !== thread);
    return wasMember;
  }
}
