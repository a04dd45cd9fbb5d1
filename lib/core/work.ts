import { setMaxListeners } from "node:events";
import { abortable, untilAborted } from "../bytes/abortable.ts";
import type { Bytes } from "../bytes/bytes.ts";
import { S3Error } from "../s3/error.ts";

const FINISHED = new Error("The work has ended.");

export function outOfTime(detail: string = "could not be finished"): S3Error {
  return new S3Error("RequestTimeout", `The transform ${detail} within the time limit.`);
}

/** The lifetime of some work. Whatever it opens hangs on `signal`, so `end()` closes even what was never read. */
export class Work {
  deadline: number;
  readonly #deferred: Promise<unknown>[] = [];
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

  /** Runs `task` until it settles or the work is aborted, then ends the work. */
  async run<T>(task: () => Promise<T>): Promise<T> {
    try {
      return await abortable(task(), this.signal);
    } finally {
      await this.finish();
    }
  }

  /** Keeps `finish` waiting. Lambda freezes a process once its handler returns, with whatever was left to do. */
  defer(task: Promise<unknown>): void {
    this.#deferred.push(task);
  }

  /** Ends the work, then waits for what was deferred for as long as there is time. */
  async finish(): Promise<void> {
    this.end();
    if (this.#deferred.length === 0) return;
    const overtime = new Work(this.deadline);
    await abortable(Promise.all(this.#deferred), overtime.signal).catch(() => {});
    overtime.end();
  }

  /** The same bytes, until the work ends. It reads the clock too, as a busy transform keeps timers from firing. */
  async *guard(bytes: Bytes): Bytes {
    for await (const chunk of untilAborted(bytes, this.signal)) {
      if (Date.now() > this.deadline) throw outOfTime();
      yield chunk;
    }
  }

  end(reason: unknown = FINISHED): void {
    clearTimeout(this.#timer);
    this.#parent?.removeEventListener("abort", this.#followParent);
    this.#controller.abort(reason);
  }
}

/** Work that lasts for as long as any request that holds it does. */
export class SharedWork extends Work {
  #holders = 0;

  constructor(firstHolder: Work) {
    super(Number.POSITIVE_INFINITY);
    this.deadline = firstHolder.deadline;
    this.holdFor(firstHolder);
  }

  holdFor({ deadline, signal }: Work): void {
    const release = (): void => {
      if (--this.#holders === 0) this.end(signal.reason);
    };
    this.#holders++;
    this.deadline = Math.max(this.deadline, deadline);
    if (signal.aborted) release();
    else signal.addEventListener("abort", release, { once: true });
  }
}
