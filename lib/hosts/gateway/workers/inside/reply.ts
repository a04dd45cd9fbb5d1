import type { Bytes } from "../../../../bytes/bytes.ts";
import { copyOf } from "../../../../caches/growing-file.ts";
import { logFailure } from "../../../../core/log.ts";
import type { ObjectResponse } from "../../../../core/request.ts";
import { Trace } from "../../../../core/trace.ts";
import { type Answer, CREDIT_BYTES, costOf, type FromThread, failureOf, PARCEL_BYTES } from "../messages.ts";
import type { Outbox } from "../outbox.ts";
import { pack } from "./parcels.ts";

/** A larger whole body is transferred at once, rather than copied again with a batch. */
const MAX_QUEUED_BYTES = 16 * 1024;
const READER_LEFT = new Error("The reader has left.");

/** The answer to one request, on its way to the front. */
export class Reply {
  readonly trace: Trace = new Trace();
  readonly #controller = new AbortController();
  readonly signal: AbortSignal = this.#controller.signal;
  readonly #outbox: Outbox<FromThread>;
  readonly #ticket: number;
  #credit = CREDIT_BYTES;
  #batch: Uint8Array[] = [];
  #batchBytes = 0;
  #wake: (() => void) | undefined;

  constructor(outbox: Outbox<FromThread>, ticket: number) {
    this.#outbox = outbox;
    this.#ticket = ticket;
  }

  async send({ body, ...head }: ObjectResponse): Promise<void> {
    if (body && !(body instanceof Uint8Array)) {
      this.#post({ type: "head", head, ...this.#label() });
      return this.#stream(body);
    }
    const copy = body && (copyOf([body]).buffer as ArrayBuffer);
    const answer: Answer = { type: "whole", head, body: copy, ...this.#label() };
    if (copy && copy.byteLength > MAX_QUEUED_BYTES) this.#post(answer, copy);
    else this.#outbox.queue(answer);
  }

  fail(error: unknown): void {
    this.#batch = [];
    if (this.signal.aborted) return;
    logFailure(error);
    this.#post({ type: "failure", failure: failureOf(error), ...this.#label() });
  }

  credit(bytes: number): void {
    this.#credit += bytes;
    this.#wake?.();
  }

  cancel(): void {
    this.#controller.abort(READER_LEFT);
    this.#wake?.();
  }

  async #stream(body: Bytes): Promise<void> {
    for await (const chunk of body) {
      for (let at = 0; at < chunk.length; ) {
        while (this.#credit <= 0 && !this.signal.aborted) await new Promise<void>((resolve) => (this.#wake = resolve));
        this.signal.throwIfAborted();
        const piece = chunk.subarray(at, at + PARCEL_BYTES - this.#batchBytes);
        at += piece.length;
        this.#add(piece);
      }
    }
    this.#flush();
    this.#post({ type: "end", ...this.#label() });
  }

  /** Chunks that come in one turn of the event loop go as one message. */
  #add(piece: Uint8Array): void {
    if (this.#batch.length === 0) setImmediate(() => this.#flush());
    this.#batch.push(piece);
    this.#batchBytes += piece.length;
    this.#credit -= piece.length;
    if (this.#batchBytes >= PARCEL_BYTES) this.#flush();
  }

  #flush(): void {
    if (this.#batch.length === 0) return;
    const length = this.#batchBytes;
    const parcel = pack(this.#batch, length);
    this.#batch = [];
    this.#batchBytes = 0;
    this.#post({ type: "chunk", parcel, length, ...this.#label() }, parcel);
  }

  #label(): Pick<Answer, "ticket" | "cost"> {
    return { ticket: this.#ticket, cost: costOf(this.trace) };
  }

  #post(answer: Answer, transferred?: ArrayBuffer): void {
    this.#outbox.send(answer, transferred && [transferred]);
  }
}
