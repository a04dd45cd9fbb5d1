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
  readonly deadline: number;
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
      this.end();
    }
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
