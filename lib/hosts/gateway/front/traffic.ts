import { S3Error } from "../../../s3/error.ts";
import { type Claimant, FairShare } from "./fair-share.ts";
import type { Limits } from "./options.ts";
import type { HttpReply } from "./reply.ts";

/** A backend keeps the deadline itself and can still send an error, so it is given a little longer. */
const OVERTIME_MS = 5000;

/** The requests under way: how many there may be, how long they may take, and how they end when the gateway stops. */
export class Traffic {
  draining: boolean = false;
  readonly #places: FairShare;
  readonly #limits: Limits;
  readonly #open = new Set<HttpReply>();
  #onIdle: (() => void) | undefined;

  constructor(limits: Limits, accessPoints: number) {
    this.#limits = limits;
    this.#places = new FairShare(limits.maxRequests, accessPoints);
  }

  /** Those that hold one of the `maxRequests` places. */
  get working(): number {
    return this.#places.taken;
  }

  opened(reply: HttpReply): void {
    this.#open.add(reply);
  }

  closed(reply: HttpReply): void {
    this.#open.delete(reply);
    if (this.#open.size === 0) this.#onIdle?.();
  }

  async withinLimits(claimant: Claimant, reply: HttpReply, scope: () => Promise<void>): Promise<void> {
    const { requestTimeoutMs } = this.#limits;
    if (!this.#places.take(claimant))
      throw new S3Error("SlowDown", "Please reduce your request rate.", { headers: { "retry-after": "1" } });
    const timer = setTimeout(
      () => reply.cut(new S3Error("RequestTimeout", "The request took longer than --request-timeout.")),
      requestTimeoutMs + OVERTIME_MS,
    );
    try {
      await scope();
    } finally {
      this.#places.release(claimant);
      clearTimeout(timer);
    }
  }

  /** Waits for the open requests, and cuts those that outlast the grace period. */
  async drain(): Promise<void> {
    this.draining = true;
    await this.#idleWithin(this.#limits.graceMs);
    for (const reply of this.#open) reply.cut(new S3Error("ServiceUnavailable", "The gateway stopped."));
    // Long enough for their log lines.
    await this.#idleWithin(1000);
  }

  async #idleWithin(ms: number): Promise<void> {
    if (this.#open.size === 0) return;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.#onIdle = resolve;
      timer = setTimeout(resolve, ms);
    });
    clearTimeout(timer);
  }
}
