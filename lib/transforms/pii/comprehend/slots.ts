import { abortable } from "../../../bytes/abortable.ts";

/** Lets a fixed number of tasks run at once. The others wait in order. */
export class Slots {
  readonly #waiting = new Set<() => void>();
  #free: number;

  constructor(size: number) {
    this.#free = size;
  }

  async run<T>(task: () => Promise<T>, signal: AbortSignal): Promise<T> {
    signal.throwIfAborted();
    let admit = (): void => {};
    const admitted = new Promise<void>((resolve) => {
      admit = resolve;
    });
    this.#waiting.add(admit);
    this.#admitNext();
    try {
      await abortable(admitted, signal);
      return await task();
    } finally {
      // A task that is still waiting holds no slot.
      if (!this.#waiting.delete(admit)) this.#free++;
      this.#admitNext();
    }
  }

  #admitNext(): void {
    const [next] = this.#waiting;
    if (!next || this.#free === 0) return;
    this.#free--;
    this.#waiting.delete(next);
    next();
  }
}
