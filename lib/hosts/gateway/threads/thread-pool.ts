// Decides which thread gets a request. Most requests share threads, but a suspect (suspects.ts) gets one to itself.
import { logFailure } from "../../../core/log.ts";
import { outOfTime } from "../../../core/scope.ts";
import { S3Error } from "../../../s3/error.ts";
import { isListing, Suspects, subjectOf } from "./suspects.ts";
import { type InterruptedWork, Thread, type ThreadEvents, type ThreadPlan } from "./thread.ts";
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
 * Picks the thread that is already serving the key, so that requests share one run. Otherwise picks the least loaded,
 * and among equals the same one each time, which may remember the key. `undefined` if the request must wait.
 */
function pickThread(key: string, threads: readonly Thread[]): Thread | undefined {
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
const MAX_ISOLATED_THREADS = 8;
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
  readonly #suspects = new Suspects();
  #shared: Thread[] = [];
  #isolated: Thread[] = [];
  #waiting: ThreadCall[] = [];
  #noStartBefore = 0;
  #closed = false;

  constructor(plan: ThreadPlan, limits: PoolLimits) {
    this.#plan = plan;
    this.#limits = limits;
  }

  get #threads(): Thread[] {
    return [...this.#shared, ...this.#isolated];
  }

  get backgroundRuns(): number {
    return this.#threads.reduce((sum, thread) => sum + thread.backgroundKeys.length, 0);
  }

  /** Rejects if the function cannot be loaded. */
  start(): Promise<void> {
    return new Promise((resolve, reject) => this.#add("shared", { resolve, reject }));
  }

  submit(call: ThreadCall): void {
    if (call.settled) return;
    if (this.#closed) return void call.fail(new S3Error("ServiceUnavailable", "The service is shutting down."));
    const thread = this.#suspects.isolates(call.request) ? this.#placeIsolated(call) : this.#placeShared(call);
    if (thread) thread.take(call);
    else this.#waiting.push(call);
  }

  /** Checks on the threads and the waiting calls. Call it every `TICK_MS`. */
  tick(): void {
    for (const thread of this.#threads) {
      thread.tick();
      if (isStalled(thread)) this.#waiting.push(...thread.withdraw());
      const limit = this.#silenceLimitOf(thread);
      if (thread.missedBeats * TICK_MS > limit) thread.stop(new Error(`It did not yield for ${limit / 1000} s.`));
      else if (thread.idleTicks * TICK_MS > IDLE_LIMIT_MS && (thread.isIsolated || this.#shared.length > 1))
        void this.#retire(thread);
    }
    for (const call of this.#waiting) if (call.request.deadline < Date.now()) call.fail(outOfTime("could not begin"));
    if (this.#shared.length > 0 && this.#shared.every(isStalled)) this.#grow();
    this.#placeWaiting();
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#placeWaiting();
    await Promise.all(this.#threads.map((thread) => this.#retire(thread)));
  }

  #placeShared({ request: { key } }: ThreadCall): Thread | undefined {
    const thread = pickThread(key, this.#shared);
    if (!thread || (thread.load > 0 && !thread.holds(key))) this.#grow();
    return thread;
  }

  /** Picks an isolated thread. Requests for one object share a thread, and so its run. A listing is always alone. */
  #placeIsolated(call: ThreadCall): Thread | undefined {
    const { request } = call;
    const subject = subjectOf(request);
    const holder = isListing(request) ? undefined : this.#isolated.find((thread) => thread.worksOn(subject));
    const isFree = (thread: Thread): boolean => thread.state === "ready" && thread.load === 0 && !isStalled(thread);
    const thread = holder ?? this.#isolated.find(isFree);
    if (!thread && this.#isolated.length < MAX_ISOLATED_THREADS && this.#mayAddTo(this.#isolated))
      this.#add("isolated");
    if (!thread || isStalled(thread)) return undefined;
    if (isListing(request)) call.isolation = this.#suspects.isolationFor(request);
    call.done.then(
      () => this.#suspects.answered(request),
      () => {},
    );
    return thread;
  }

  #silenceLimitOf(thread: Thread): number {
    if (thread.state === "loading") return LOAD_LIMIT_MS;
    const { spinLimitMs } = this.#limits;
    return thread.load === 0 ? Math.min(ABANDONED_LIMIT_MS, spinLimitMs) : spinLimitMs;
  }

  #placeWaiting(): void {
    for (const call of this.#waiting.splice(0)) this.submit(call);
  }

  /**
   * Adds a shared thread if there is room. Stalled threads do not count, so up to `SPARE_THREADS` may stand in for
   * them.
   */
  #grow(): void {
    const { threads } = this.#limits;
    if (this.#shared.length >= threads + SPARE_THREADS || !this.#mayAddTo(this.#shared)) return;
    if (this.#shared.filter((thread) => !isStalled(thread)).length < threads) this.#add("shared");
  }

  #mayAddTo(threads: readonly Thread[]): boolean {
    return !this.#closed && Date.now() >= this.#noStartBefore && threads.every(({ state }) => state !== "loading");
  }

  #add(kind: "shared" | "isolated", first?: { resolve(): void; reject(cause: unknown): void }): void {
    let loaded = false;
    const events: ThreadEvents = {
      ready: (): void => {
        loaded = true;
        first?.resolve();
        this.#placeWaiting();
      },
      stopped: (cause, work): void => {
        const unexpected = this.#remove(thread);
        this.#recover(work);
        if (first && !loaded) return void first.reject(cause);
        if (unexpected) logFailure(new Error(`A thread of "${this.#plan.setup.name}" was stopped.`, { cause }));
        if (unexpected && !loaded) this.#failedToLoad();
        this.#placeWaiting();
      },
    };
    const thread = new Thread(this.#plan, events, kind === "isolated");
    (thread.isIsolated ? this.#isolated : this.#shared).push(thread);
  }

  /** Fails the calls that a stopped thread had begun. A listing is repeated instead, while that can narrow down the cause. */
  #recover({ notBegun, begun, subjects, entry }: InterruptedWork): void {
    const isNewlyBlamed = entry !== undefined && this.#suspects.blameEntry(entry);
    if (!entry) this.#suspects.blame(subjects);
    const error = new S3Error("InternalError", "The function stopped before it had answered. The log has the details.");
    for (const call of begun) {
      if (isListing(call.request) && (isNewlyBlamed || !call.isolation?.isSerial)) this.#waiting.push(call);
      else call.fail(error);
    }
    this.#waiting.push(...notBegun);
  }

  #failedToLoad(): void {
    this.#noStartBefore = Date.now() + RESTART_PAUSE_MS;
    if (this.#shared.length > 0) return;
    const error = new S3Error("ServiceUnavailable", "The function could not be started. The log has the details.");
    for (const call of this.#waiting.splice(0)) call.fail(error);
  }

  #retire(thread: Thread): Promise<void> {
    this.#remove(thread);
    return thread.close();
  }

  #remove(thread: Thread): boolean {
    const wasMember = this.#threads.includes(thread);
    this.#shared = this.#shared.filter((other) => other !== thread);
    this.#isolated = this.#isolated.filter((other) => other !== thread);
    return wasMember;
  }
}
