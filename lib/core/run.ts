import { createHash, type Hash, randomUUID } from "node:crypto";
import { dismiss } from "../bytes/abortable.ts";
import { type Bytes, inChunksOfAtLeast } from "../bytes/bytes.ts";
import { S3Error } from "../s3/error.ts";
import { CLAIM_LEASE_MS, type Claim } from "./cache.ts";
import { type Job, type Opened, openJob, recordOf } from "./job.ts";
import type { Changed, Outcome } from "./stored/record.ts";
import type { Store } from "./stored/store.ts";
import { Tape } from "./stored/tape.ts";
import type { SharedWork, Work } from "./work.ts";

const MIN_CHUNK_BYTES = 16 * 1024;
const RENEW_EVERY_MS = CLAIM_LEASE_MS / 3;
/** With less than this between renewals, a run that is not at work is waiting for a slow reader. */
const BRISK_BYTES = 4 * 2 ** 20;

export interface RunOptions {
  job: Job;
  store: Store;
  claim: Claim | undefined;
  work: SharedWork;
  /** The source's body, already open under `work`. */
  body: Bytes | undefined;
  /** Called when the run takes no more readers. What it made is in the store by then. */
  onRetired(): void;
}

/** One pass of a transform, shared by all who want its output. It advances only when one of them asks. */
export class Run {
  readonly opened: Promise<Opened>;
  readonly work: SharedWork;
  readonly tape: Tape;
  /** Set once the output has ended well. */
  result: Changed | undefined;
  readonly #options: RunOptions;
  readonly #hash: Hash | undefined;
  readonly #renewal: NodeJS.Timeout;
  #chunks: AsyncIterator<Uint8Array> | undefined;
  #step: Promise<void> | undefined;
  #retiring: Promise<void> | undefined;
  #sizeAtRenewal = 0;
  #declared: Changed | undefined;

  constructor(options: RunOptions) {
    this.#options = options;
    this.work = options.work;
    this.tape = new Tape(options.store, `${options.job.id}.${randomUUID()}`);
    this.#hash = options.job.transform.deterministic === false ? createHash("sha256") : undefined;
    this.#renewal = setInterval(() => this.#renewClaim(), RENEW_EVERY_MS).unref();
    this.opened = this.#open().catch((error) => this.#fail(error));
    this.opened.catch(() => {});
    if (this.work.signal.aborted) void this.#close();
    else this.work.signal.addEventListener("abort", () => void this.#close(), { once: true });
  }

  get job(): Job {
    return this.#options.job;
  }

  /** Keeps the run alive for a request, which in the end waits for what the run stores. */
  join(work: Work): this {
    const waitForStore = (): void => this.#retiring && work.defer(this.#retiring);
    this.work.holdFor(work);
    work.signal.addEventListener("abort", waitForStore, { once: true });
    return this;
  }

  /** Makes the next chunk, or ends the output. A failure is kept, and thrown to every reader. */
  #advance(work: Work): Promise<void> {
    this.#step ??= this.#makeChunk().then(
      () => {
        this.#step = undefined;
      },
      (error) => this.#fail(error),
    );
    return work.race(this.#step);
  }

  async finish(work: Work): Promise<Changed> {
    while (!this.result) await this.#advance(work);
    return this.result;
  }

  async *read(from: number, to: number, work: Work): Bytes {
    for (let start = from; start < to; ) {
      const end = Math.min(to, this.tape.size);
      if (start < end) {
        yield* this.tape.read({ start, end });
        start = end;
      } else if (this.result) return;
      else await this.#advance(work);
    }
  }

  async #open(): Promise<Opened> {
    const { job, work, body } = this.#options;
    const opened = await openJob(job, work, body);
    const { headers, size, body: bytes } = opened.output;
    if (size && !this.#hash) this.#declared = { kind: "changed", headers, size };
    if (bytes === opened.input.body) this.#retire(async () => ({ kind: "untouched", headers }));
    else this.#chunks = inChunksOfAtLeast(work.guard(bytes()), MIN_CHUNK_BYTES)[Symbol.asyncIterator]();
    return opened;
  }

  async #makeChunk(): Promise<void> {
    const { headers } = (await this.opened).output;
    const next = await this.#chunks?.next();
    this.work.signal.throwIfAborted();
    if (next && !next.done) {
      this.#hash?.update(next.value);
      return this.tape.append(next.value);
    }
    const { size, crc32 } = this.tape;
    const result: Changed = { kind: "changed", headers, size, crc32, sha256: this.#hash?.digest("hex") };
    this.result = result;
    this.#retire(async () => {
      const stored = await this.tape.commit();
      // Without its bytes, the size and hash of one run say nothing of the next.
      return this.#hash && !stored.blob && !stored.inline ? undefined : { ...result, ...stored };
    });
  }

  #fail(error: unknown): never {
    const isVerdict = error instanceof S3Error && error.permanent && !this.work.signal.aborted;
    this.#retire(async () =>
      isVerdict ? { kind: "refused", code: error.code, message: error.message, status: error.status } : undefined,
    );
    throw error;
  }

  #retire(outcomeToStore: () => Promise<Outcome | undefined>): void {
    const { job, store, claim, onRetired } = this.#options;
    this.#retiring ??= (async (): Promise<void> => {
      const outcome = await outcomeToStore();
      if (outcome) await store.save(job.id, recordOf(job, outcome));
      clearInterval(this.#renewal);
      onRetired();
      await claim?.release();
    })();
  }

  /** Other processes wait for a run that is getting on, and not for one that its reader holds up. */
  #renewClaim(): void {
    const isBusy = !this.#chunks || this.#step || this.#retiring || this.tape.size - this.#sizeAtRenewal > BRISK_BYTES;
    this.#sizeAtRenewal = this.tape.size;
    if (isBusy) void this.#options.claim?.renew();
  }

  async #close(): Promise<void> {
    if (this.#chunks) dismiss(this.#chunks);
    this.#retire(async () => this.#declared);
    await this.#retiring;
    await this.#step?.catch(() => {});
    await this.tape.close();
  }
}
