import { abortable } from "./abortable.ts";

interface Waiter {
  slots: number;
  admit(): void;
}

/** Lets tasks run at once until they have taken all the slots. The others wait in order. */
export class Slots {
  readonly #waiting = new Set<Waiter>();
  #free: number;

  constructor(size: number) {
    this.#free = size;
  }

  async run<T>(task: () => Promise<T>, signal: AbortSignal, slots: number = 1): Promise<T> {
    signal.throwIfAborted();
    const waiter: Waiter = { slots, admit: () => {} };
    const admitted = new Promise<void>((resolve) => {
      waiter.admit = resolve;
    });
    this.#waiting.add(waiter);
    this.#admitWhoFits();
    try {
      await abortable(admitted, signal);
      return await task();
    } finally {
      // A task that is still waiting holds no slot.
      if (!this.#waiting.delete(waiter)) this.#free += slots;
      this.#admitWhoFits();
    }
  }

  #admitWhoFits(): void {
    for (const waiter of this.#waiting) {
      if (waiter.slots > this.#free) return;
      this.#free -= waiter.slots;
      this.#waiting.delete(waiter);
      waiter.admit();
    }
  }
}
