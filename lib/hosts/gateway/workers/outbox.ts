import type { MessagePort } from "node:worker_threads";

/** More would leave the other thread idle while this one gathers them. */
const MAX_BATCH = 8;

/** Sends messages to another thread, in order and as arrays. Waking that thread costs more than a small message. */
export class Outbox<Message> {
  readonly #port: Pick<MessagePort, "postMessage">;
  #batch: Message[] = [];

  constructor(port: Pick<MessagePort, "postMessage">) {
    this.#port = port;
  }

  /** It leaves with the others of this turn of the event loop. */
  queue(message: Message): void {
    const count = this.#batch.push(message);
    if (count === 1) setImmediate(() => this.flush());
    else if (count >= MAX_BATCH) this.flush();
  }

  send(message: Message, transferred?: ArrayBuffer[]): void {
    this.#batch.push(message);
    this.flush(transferred);
  }

  flush(transferred?: ArrayBuffer[]): void {
    if (this.#batch.length === 0) return;
    const batch = this.#batch;
    this.#batch = [];
    this.#port.postMessage(batch, transferred);
  }
}
