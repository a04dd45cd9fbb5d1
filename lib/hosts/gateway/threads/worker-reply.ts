// Sends a response from a worker to the front, as fast as the front grants credit. Chunks are copied before they are
// transferred, since a pool, the cache or another reader may still hold them. The front sends large buffers back for
// reuse, which spares both threads garbage collection.

import type { Bytes } from "../../../bytes/bytes.ts";
import { freeDeadBuffers } from "../../../bytes/garbage.ts";
import { logFailure } from "../../../core/log.ts";
import { type ObjectResponse, Trace } from "../../../core/request.ts";
import type { ListPage } from "../../../s3/listing.ts";
import { copyOf } from "../../../storage/cache/growing-file.ts";
import {
  CREDIT_BYTES,
  costOf,
  type FromThread,
  failureOf,
  MIN_CREDIT_BYTES,
  type Outbox,
  type ThreadAnswer,
  TRANSFER_BYTES,
} from "./protocol.ts";

const MAX_SPARES = 8;
const spares: ArrayBuffer[] = [];

/** A copy at the start of a buffer that nothing else uses. `length` is the chunks' total. */
function pack(chunks: readonly Uint8Array[], length: number): ArrayBuffer {
  // Copy a small batch exactly. Credit counts bytes, so a few of them must not take up a whole buffer.
  if (length <= TRANSFER_BYTES / 4 || length > TRANSFER_BYTES) return copyOf(chunks).buffer as ArrayBuffer;
  const buffer = new Uint8Array(spares.pop() ?? (Buffer.allocUnsafeSlow(TRANSFER_BYTES).buffer as ArrayBuffer));
  let at = 0;
  for (const chunk of chunks) {
    buffer.set(chunk, at);
    at += chunk.length;
  }
  return buffer.buffer;
}

export function recycleBuffers(buffers: readonly ArrayBuffer[]): void {
  spares.push(...buffers.slice(0, MAX_SPARES - spares.length));
}

/** What all of a thread's bodies may have on their way together, so that stalled readers take little memory. */
const THREAD_CREDIT_BYTES = 8 * CREDIT_BYTES;
let streamingBodies = 0;

function creditPerBody(): number {
  return Math.max(MIN_CREDIT_BYTES, Math.min(CREDIT_BYTES, Math.floor(THREAD_CREDIT_BYTES / streamingBodies)));
}

/** A larger whole body is transferred at once, rather than copied again with a batch. */
const MAX_QUEUED_BYTES = 16 * 1024;
const READER_LEFT = new Error("The reader has left.");

/** The answer to one request, on its way to the front. */
export class WorkerReply {
  readonly trace: Trace = new Trace();
  readonly #controller = new AbortController();
  readonly signal: AbortSignal = this.#controller.signal;
  readonly #outbox: Outbox<FromThread>;
  readonly #ticket: number;
  #bytesInFlight = 0;
  #batch: Uint8Array[] = [];
  #batchBytes = 0;
  #wake: (() => void) | undefined;

  constructor(outbox: Outbox<FromThread>, ticket: number) {
    this.#outbox = outbox;
    this.#ticket = ticket;
  }

  async send({ body, ...head }: ObjectResponse): Promise<void> {
    if (body && !(body instanceof Uint8Array)) {
      this.#post({ type: "head", head, ...this.#envelope() });
      streamingBodies++;
      return this.#stream(body).finally(() => streamingBodies--);
    }
    const copy = body && (copyOf([body]).buffer as ArrayBuffer);
    const answer: ThreadAnswer = { type: "whole", head, body: copy, ...this.#envelope() };
    if (copy && copy.byteLength > MAX_QUEUED_BYTES) this.#post(answer, copy);
    else this.#outbox.queue(answer);
  }

  sendListing(page: ListPage): void {
    this.#post({ type: "listing", page, ...this.#envelope() });
  }

  fail(error: unknown): void {
    this.#batch = [];
    if (this.signal.aborted) return;
    logFailure(error);
    this.#post({ type: "failure", failure: failureOf(error), ...this.#envelope() });
  }

  credit(bytes: number): void {
    this.#bytesInFlight -= bytes;
    this.#wake?.();
  }

  cancel(): void {
    this.#controller.abort(READER_LEFT);
    this.#wake?.();
  }

  async #stream(body: Bytes): Promise<void> {
    for await (const chunk of body) {
      for (let at = 0; at < chunk.length; ) {
        while (this.#bytesInFlight >= creditPerBody() && !this.signal.aborted)
          await new Promise<void>((resolve) => (this.#wake = resolve));
        this.signal.throwIfAborted();
        const piece = chunk.subarray(at, at + Math.min(creditPerBody(), TRANSFER_BYTES - this.#batchBytes));
        at += piece.length;
        this.#add(piece);
      }
    }
    this.#flush();
    this.#post({ type: "end", ...this.#envelope() });
  }

  /** Chunks that come in one turn of the event loop go as one message. */
  #add(piece: Uint8Array): void {
    if (this.#batch.length === 0) setImmediate(() => this.#flush());
    this.#batch.push(piece);
    this.#batchBytes += piece.length;
    this.#bytesInFlight += piece.length;
    if (this.#batchBytes >= TRANSFER_BYTES) this.#flush();
  }

  #flush(): void {
    if (this.#batch.length === 0) return;
    const length = this.#batchBytes;
    const buffer = pack(this.#batch, length);
    this.#batch = [];
    this.#batchBytes = 0;
    this.#post({ type: "chunk", buffer, length, ...this.#envelope() }, buffer);
    freeDeadBuffers();
  }

  #envelope(): Pick<ThreadAnswer, "ticket" | "cost"> {
    return { ticket: this.#ticket, cost: costOf(this.trace) };
  }

  #post(answer: ThreadAnswer, transferred?: ArrayBuffer): void {
    this.#outbox.send(answer, transferred && [transferred]);
  }
}
