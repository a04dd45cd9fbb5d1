import { abortable } from "./abortable.ts";

interface Waiter {
  slots: number;
  admit(): void;
}

/** A counting semaphore. Tasks run until they have taken all the slots, and the others wait in order. */
export class Semaphore {
  readonly size: number;
  #waiting = new Set<Waiter>();
  #free: number;

  constructor(size: number) {
    this.size = size;
    this.#free = size;
  }

  /** Waits for the slots and returns a function that releases them. Calling that again does nothing. */
  async take(slots: number, signal: AbortSignal, goesFirst: boolean = false): Promise<() => void> {
    signal.throwIfAborted();
    const waiter: Waiter = { slots, admit: () => {} };
    const admitted = new Promise<void>((resolve) => {
      waiter.admit = resolve;
    });
    const release = (): void => {
      const wasWaiting = this.#waiting.delete(waiter);
      if (!wasWaiting) this.#free += waiter.slots;
      waiter.slots = 0;
      this.#admitWaiters();
    };
    if (goesFirst) this.#waiting = new Set([waiter, ...this.#waiting]);
    else this.#waiting.add(waiter);
    this.#admitWaiters();
    await abortable(admitted, signal).catch((error) => {
      release();
      throw error;
    });
    return release;
  }

  async run<T>(task: () => Promise<T>, signal: AbortSignal, slots: number = 1): Promise<T> {
    const release = await this.take(slots, signal);
    try {
      return await task();
    } finally {
      release();
    }
  }

  #admitWaiters(): void {
    for (const waiter of this.#waiting) {
      if (waiter.slots > this.#free) return;
      this.#free -= waiter.slots;
      this.#waiting.delete(waiter);
      waiter.admit();
    }
  }
}

/** Works on a few items at a time. The results are in the items' order, and the first failure ends the work. */
export async function mapLimited<Item, Result>(
  items: readonly Item[],
  limit: number,
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  let next = 0;
  async function worker(): Promise<void> {
    try {
      for (let at = next++; at < items.length; at = next++) results[at] = await work(items[at] as Item);
    } finally {
      next = items.length;
    }
  }
  await Promise.all(Array.from({ length: limit }, worker));
  return results;
}
