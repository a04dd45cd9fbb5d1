import { setMaxListeners } from "node:events";
import { setImmediate } from "node:timers/promises";
import { closeIterator } from "../bytes/abortable.ts";
import type { Bytes } from "../bytes/bytes.ts";
import { S3Error } from "../s3/error.ts";

const FINISHED = new Error("The work has ended.");
/** How often `guard` yields to the event loop. A fast source could otherwise keep other requests waiting. */
const PAUSE_EVERY_MS = 50;

export function outOfTime(detail: string = "could not be finished"): S3Error {
  return new S3Error("RequestTimeout", `The transform ${detail} within the time limit.`);
}

export function isTimeout(error: unknown): boolean {
  return error instanceof S3Error && error.code === "RequestTimeout";
}

/**
 * The lifetime of some work. Whatever the work opens listens to `signal`, so `end()` closes even what was never read.
 */
export class Scope {
  readonly deadline: number;
  readonly #deferred: Promise<unknown>[] = [];
  /** Not a Set, which allocates in V8's old generation as it changes. Once per chunk, that sets off full collections. */
  readonly #racing: ((reason: unknown) => void)[] = [];
  readonly #controller = new AbortController();
  readonly #timer: NodeJS.Timeout | undefined;
  readonly #parent: AbortSignal | undefined;
  readonly #followParent = (): void => this.end(this.#parent?.reason);

  constructor(deadline: number, parent?: AbortSignal) {
    this.deadline = deadline;
    this.#parent = parent;
    setMaxListeners(0, this.signal);
    if (Number.isFinite(deadline))
      this.#timer = setTimeout(() => this.end(outOfTime()), Math.max(0, deadline - Date.now()));
    if (parent?.aborted) this.#followParent();
    else parent?.addEventListener("abort", this.#followParent, { once: true });
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  get hasTimedOut(): boolean {
    return isTimeout(this.signal.reason);
  }

  /**
   * Settles with `task`, or rejects when the scope ends. Unlike `abortable`, it adds no listener, so it suits every
   * chunk.
   */
  race<T>(task: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.signal.aborted) reject(this.signal.reason);
      else this.#racing.push(reject);
      const leave = (): void => {
        const at = this.#racing.indexOf(reject);
        if (at >= 0) this.#racing.splice(at, 1);
      };
      task.then(resolve, reject);
      task.then(leave, leave);
    });
  }

  /** Runs `task` until it settles or the scope is aborted, then ends the scope. */
  async run<T>(task: () => Promise<T>): Promise<T> {
    try {
      return await this.race(task());
    } finally {
      await this.finish();
    }
  }

  /** Makes `finish` wait for a task. Lambda would freeze one that is unfinished when the handler returns. */
  defer(task: Promise<unknown>): void {
    this.#deferred.push(task);
  }

  /** Ends the scope, then waits for what was deferred for as long as there is time. */
  async finish(): Promise<void> {
    this.end();
    if (this.#deferred.length === 0) return;
    const overtime = new Scope(this.deadline);
    await overtime.race(Promise.all(this.#deferred)).catch(() => {});
    overtime.end();
  }

  /** Yields the bytes until the scope ends. It reads the clock too, as a busy transform keeps timers from firing. */
  async *guard(bytes: Bytes): Bytes {
    const iterator = bytes[Symbol.asyncIterator]();
    try {
      for (let pausedAt = Date.now(); ; ) {
        if (Date.now() - pausedAt > PAUSE_EVERY_MS) {
          await setImmediate();
          pausedAt = Date.now();
        }
        this.signal.throwIfAborted();
        const next = await this.race(Promise.resolve(iterator.next()));
        if (next.done) return;
        if (Date.now() > this.deadline) this.end(outOfTime());
        this.signal.throwIfAborted();
        yield next.value;
      }
    } finally {
      closeIterator(iterator);
    }
  }

  end(reason: unknown = FINISHED): void {
    clearTimeout(this.#timer);
    this.#parent?.removeEventListener("abort", this.#followParent);
    this.#controller.abort(reason);
    for (const reject of this.#racing.splice(0)) reject(this.signal.reason);
  }
}

/** A scope that lasts for as long as any request that holds it does. */
export class SharedScope extends Scope {
  /** Called as a holder leaves, while there is still time to add another. */
  beforeRelease: ((holder: Scope) => void) | undefined;
  #holders = 0;

  constructor(firstHolder: Scope) {
    super(Number.POSITIVE_INFINITY);
    this.holdFor(firstHolder);
  }

  holdFor(holder: Scope): void {
    const { signal } = holder;
    const release = (): void => {
      this.beforeRelease?.(holder);
      if (--this.#holders === 0) this.end(signal.reason);
    };
    this.#holders++;
    if (signal.aborted) release();
    else signal.addEventListener("abort", release, { once: true });
  }
}
