import type { MessagePort } from "node:worker_threads";
import type { Bytes } from "../../../../bytes/bytes.ts";
import { copyOf } from "../../../../caches/growing-file.ts";
import { logFailure } from "../../../../core/log.ts";
import type { ObjectResponse } from "../../../../core/request.ts";
import { Trace } from "../../../../core/trace.ts";
import { type Answer, CREDIT_BYTES, costOf, failureOf } from "../messages.ts";

const MESSAGE_BYTES = CREDIT_BYTES / 4;
const READER_LEFT = new Error("The reader has left.");

/** A chunk may be pooled, or still held by the cache, another reader or the transform. Only a copy is ours to transfer. */
function ownCopy(chunks: readonly Uint8Array[]): ArrayBuffer {
  return copyOf(chunks).buffer as ArrayBuffer;
}

/** The answer to one request, on its way to the front. */
export class Reply {
  readonly trace: Trace = new Trace();
  readonly #controller = new AbortController();
  readonly signal: AbortSignal = this.#controller.signal;
  readonly #port: MessagePort;
  readonly #ticket: number;
  #credit = CREDIT_BYTES;
  #batch: Uint8Array[] = [];
  #batchBytes = 0;
  #wake: (() => void) | undefined;

  constructor(port: MessagePort, ticket: number) {
    this.#port = port;
    this.#ticket = ticket;
  }

  async send({ body, ...head }: ObjectResponse): Promise<void> {
    if (body && !(body instanceof Uint8Array)) {
      this.#post({ type: "head", head, ...this.#label() });
      return this.#stream(body);
    }
    const copy = body && ownCopy([body]);
    this.#post({ type: "whole", head, body: copy, ...this.#label() }, copy);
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
      for (let at = 0; at < chunk.length; at += MESSAGE_BYTES) {
        while (this.#credit <= 0 && !this.signal.aborted) await new Promise<void>((resolve) => (this.#wake = resolve));
        this.signal.throwIfAborted();
        this.#add(chunk.subarray(at, at + MESSAGE_BYTES));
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
    if (this.#batchBytes >= MESSAGE_BYTES) this.#flush();
  }

  #flush(): void {
    if (this.#batch.length === 0) return;
    const bytes = ownCopy(this.#batch);
    this.#batch = [];
    this.#batchBytes = 0;
    this.#post({ type: "chunk", bytes, ...this.#label() }, bytes);
  }

  #label(): Pick<Answer, "ticket" | "cost"> {
    return { ticket: this.#ticket, cost: costOf(this.trace) };
  }

  #post(answer: Answer, transferred?: ArrayBuffer): void {
    this.#port.postMessage(answer, transferred && [transferred]);
  }
}
