import { abortable } from "../../bytes/abortable.ts";
import { CacheError } from "../failures.ts";

const PATIENCE_MS = 2000;
const TICK_MS = 250;

/**
 * Aborts one call when the store stays silent. It counts ticks, not the clock,
 * so that a busy transform or a frozen Lambda is not taken for a silent store.
 */
export class Watchdog {
  readonly #controller = new AbortController();
  readonly signal: AbortSignal = this.#controller.signal;
  #leftMs = 0;

  /** Only time spent in here counts. */
  async wait<T>(work: Promise<T>): Promise<T> {
    this.progressed();
    const timer = setInterval(() => {
      this.#leftMs -= TICK_MS;
      if (this.#leftMs <= 0) this.#controller.abort(new CacheError("it did not answer in time"));
    }, TICK_MS);
    try {
      return await abortable(work, this.signal);
    } finally {
      clearInterval(timer);
    }
  }

  progressed(extraMs: number = 0): void {
    this.#leftMs = PATIENCE_MS + extraMs;
  }

  /** Frees the call's connection. */
  end(): void {
    this.#controller.abort();
  }
}
