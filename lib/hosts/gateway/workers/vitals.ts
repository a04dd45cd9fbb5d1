const BEATS = 0;
const LAST_DECIDED = 1;

export const BEAT_MS = 25;

/** Memory that the front shares with one thread, so that it can be used while the thread is too busy for messages. */
export class Vitals {
  readonly memory: SharedArrayBuffer;
  readonly #cells: BigInt64Array;

  constructor(memory: SharedArrayBuffer = new SharedArrayBuffer(2 * BigInt64Array.BYTES_PER_ELEMENT)) {
    this.memory = memory;
    this.#cells = new BigInt64Array(memory);
  }

  beat(): void {
    Atomics.add(this.#cells, BEATS, 1n);
  }

  get beats(): bigint {
    return Atomics.load(this.#cells, BEATS);
  }

  /** Tickets count up from 1. Each is either begun by the thread or withdrawn by the front, never both. */
  begin(ticket: number): boolean {
    const previous = BigInt(ticket - 1);
    return Atomics.compareExchange(this.#cells, LAST_DECIDED, previous, BigInt(ticket)) === previous;
  }

  /** Gives the ticket after which none will be begun. */
  withdrawUpTo(lastTicket: number): number {
    return Number(Atomics.exchange(this.#cells, LAST_DECIDED, BigInt(lastTicket)));
  }
}
