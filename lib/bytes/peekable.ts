import { ByteReader } from "./byte-reader.ts";
import type { Bytes } from "./bytes.ts";

export interface Peekable {
  peek(length: number): Promise<Uint8Array>;
  body(): Bytes;
  /** Ends the pass that a peek started, for a reader that will not continue it. */
  drop(): void;
}

/** Lets the pass that a peek started serve as the next body, so that looking first costs no second pass. */
export function peekable(startPass: () => Bytes, signal: AbortSignal): Peekable {
  let started: Promise<ByteReader> | undefined;
  const close = (): void => void started?.then((reader) => reader.close()).catch(() => {});

  return {
    drop() {
      close();
      started = undefined;
    },
    peek(length) {
      signal.addEventListener("abort", close, { once: true });
      const reader = started ?? Promise.resolve(new ByteReader(startPass()));
      const peeked = reader.then((ready) => ready.peek(length));
      // Peeks queue up behind one another, and a failed one fails whatever continues its pass.
      started = peeked.then(() => reader);
      started.catch(() => {});
      return peeked;
    },
    async *body() {
      const pass = started;
      started = undefined;
      if (!pass) return yield* startPass();
      const reader = await pass;
      try {
        yield* reader.take();
      } finally {
        await reader.close();
      }
    },
  };
}
