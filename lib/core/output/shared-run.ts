// One pass of a transform, shared by all who want its output. It is pulled: it makes the next chunk only when a reader
// asks, so the fastest reader sets the pace, and the others read what the buffer has kept. It lives for as long as any
// of them does. Once it has ended, failed or been left, it retires: it stores what it learnt, and frees its claim.
import { createHash, type Hash, randomUUID } from "node:crypto";
import type { Input, ObjectHeaders } from "../../api/transform.ts";
import { dismiss } from "../../bytes/abortable.ts";
import { type ByteSpan, type Bytes, inChunksOfAtLeast } from "../../bytes/bytes.ts";
import { S3Error } from "../../s3/error.ts";
import { CLAIM_LEASE_MS, type Claim } from "../cache.ts";
import type { Scope, SharedScope } from "../scope.ts";
import type { SourceRead } from "../source.ts";
import { OutputBuffer } from "./buffer.ts";
import type { CheckedCache } from "./checked-cache.ts";
import type { Found, OutputReader } from "./reader.ts";
import type { Changed, Measure, Outcome } from "./record.ts";
import { isDeterministic, type OutputSpec, openOutput, recordOf } from "./spec.ts";

const MIN_CHUNK_BYTES = 16 * 1024;
const RENEW_EVERY_MS = CLAIM_LEASE_MS / 3;
/** With less than this between renewals, a run that is not at work is waiting for a slow reader. */
const BRISK_BYTES = 4 * 2 ** 20;

/** The source's whole body, opened by the read that authorized the caller. A run that starts from it takes its scope. */
export interface OpenSource extends SourceRead {
  scope: SharedScope;
}

interface RunSetup {
  spec: OutputSpec;
  cache: CheckedCache;
  claim: Claim | undefined;
  scope: SharedScope;
  /** The source's body, already open under `scope`. */
  body: Bytes | undefined;
  /** Called when the run takes no more readers. What it made is in the cache by then. */
  onRetired(): void;
}

export class SharedRun implements OutputReader {
  headers: ObjectHeaders = { metadata: {} };
  known: Partial<Measure> = {};
  readonly #setup: RunSetup;
  readonly #buffer: OutputBuffer;
  readonly #hash: Hash | undefined;
  readonly #renewal: NodeJS.Timeout;
  /** Gives the input if the transform leaves the bytes untouched. */
  readonly #opening: Promise<Input | undefined>;
  #chunks: AsyncIterator<Uint8Array> | undefined;
  #step: Promise<void> | undefined;
  #result: Changed | undefined;
  #retiring: Promise<void> | undefined;
  #sizeAtRenewal = 0;

  constructor(setup: RunSetup) {
    const { spec, cache, scope } = setup;
    this.#setup = setup;
    this.#buffer = new OutputBuffer(cache, `${spec.id}.${randomUUID()}`);
    this.#hash = isDeterministic(spec) ? undefined : createHash("sha256");
    this.#renewal = setInterval(() => this.#renewClaim(), RENEW_EVERY_MS).unref();
    this.#opening = this.#open().catch((error) => this.#fail(error));
    this.#opening.catch(() => {});
    if (scope.signal.aborted) void this.#close();
    else scope.signal.addEventListener("abort", () => void this.#close(), { once: true });
  }

  get isAlive(): boolean {
    return !this.#setup.scope.signal.aborted;
  }

  /** Whether a reader could still start at the first byte. */
  get holdsStart(): boolean {
    return this.#buffer.isWhole;
  }

  /** Keeps the run alive for a request, which in the end waits for what the run stores. */
  async join(scope: Scope, cache: "miss" | "shared"): Promise<Found> {
    this.#setup.scope.holdFor(scope);
    scope.signal.addEventListener("abort", () => this.#retiring && scope.defer(this.#retiring), { once: true });
    const input = await scope.race(this.#opening);
    if (!input) return { cache, changed: this };
    const broughtBody = cache === "miss" && this.#setup.body !== undefined;
    return { cache, untouched: this.headers, input: broughtBody ? input : undefined };
  }

  async complete(scope: Scope): Promise<Measure> {
    while (!this.#result) await this.#advance(scope);
    return this.#result;
  }

  async *read(span: ByteSpan, scope: Scope): Bytes {
    for (let { start } = span; start < span.end; ) {
      const end = Math.min(span.end, this.#buffer.size);
      if (start < end) {
        yield* this.#buffer.read({ start, end });
        start = end;
      } else if (this.#result) return;
      else await this.#advance(scope);
    }
  }

  async #open(): Promise<Input | undefined> {
    const { spec, scope, body } = this.#setup;
    const { input, output } = await openOutput(spec, scope, body);
    this.headers = output.headers;
    if (output.body === input.body) {
      this.#retire(async () => ({ kind: "untouched", headers: output.headers }));
      return input;
    }
    this.known = { size: output.size };
    this.#chunks = inChunksOfAtLeast(scope.guard(output.body()), MIN_CHUNK_BYTES)[Symbol.asyncIterator]();
    return undefined;
  }

  /** Makes the next chunk, or ends the output. A failure is kept, and thrown to every reader. */
  #advance(scope: Scope): Promise<void> {
    this.#step ??= this.#makeChunk().then(
      () => {
        this.#step = undefined;
      },
      (error) => this.#fail(error),
    );
    return scope.race(this.#step);
  }

  async #makeChunk(): Promise<void> {
    const next = await this.#chunks?.next();
    this.#setup.scope.signal.throwIfAborted();
    if (!next || next.done) return this.#finish();
    this.#hash?.update(next.value);
    await this.#buffer.append(next.value);
  }

  #finish(): void {
    const { size, crc32 } = this.#buffer;
    const result: Changed = { kind: "changed", headers: this.headers, size, crc32, sha256: this.#hash?.digest("hex") };
    this.#result = result;
    this.known = result;
    this.#retire(async () => {
      const stored = await this.#buffer.commit();
      // Without its bytes, the size and hash of one run say nothing of the next.
      const isWorthKeeping = !this.#hash || stored.blob || stored.inline;
      return isWorthKeeping ? { ...result, ...stored } : undefined;
    });
  }

  #fail(error: unknown): never {
    const isVerdict = error instanceof S3Error && error.permanent && this.isAlive;
    this.#retire(async () =>
      isVerdict ? { kind: "refused", code: error.code, message: error.message, status: error.status } : undefined,
    );
    throw error;
  }

  #retire(outcomeToStore: () => Promise<Outcome | undefined>): void {
    const { spec, cache, claim, onRetired } = this.#setup;
    this.#retiring ??= (async (): Promise<void> => {
      const outcome = await outcomeToStore();
      if (outcome) await cache.save(spec.id, recordOf(spec, outcome));
      clearInterval(this.#renewal);
      onRetired();
      await claim?.release();
    })();
  }

  /** Other processes wait for a run that is getting on, and not for one that its reader holds up. */
  #renewClaim(): void {
    const isAtWork = !this.#chunks || this.#step || this.#retiring;
    const isBrisk = this.#buffer.size - this.#sizeAtRenewal > BRISK_BYTES;
    this.#sizeAtRenewal = this.#buffer.size;
    if (isAtWork || isBrisk) void this.#setup.claim?.renew();
  }

  /** A size that the transform declared is kept, so that the next HEAD or listing need not open it again. */
  async #close(): Promise<void> {
    const { size } = this.known;
    if (this.#chunks) dismiss(this.#chunks);
    this.#retire(async () => (size && !this.#hash ? { kind: "changed", headers: this.headers, size } : undefined));
    await this.#retiring;
    await this.#step?.catch(() => {});
    await this.#buffer.close();
  }
}
