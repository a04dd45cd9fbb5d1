// One pass of a transform, shared by all who want its output. It is pulled: it makes the next chunk only when a reader
// asks, so the fastest reader sets the pace, and the others read what the buffer has kept. It lives for as long as any
// of them does, or the background. Once it has ended, failed or been left, it retires: it stores what it learnt, and
// frees its claim.
import { createHash, type Hash, randomUUID } from "node:crypto";
import { seekerOf } from "../../api/seekable.ts";
import type { Input, ObjectHeaders } from "../../api/transform.ts";
import { dismiss } from "../../bytes/abortable.ts";
import { type ByteSpan, type Bytes, inChunksOfAtLeast } from "../../bytes/bytes.ts";
import { S3Error } from "../../s3/error.ts";
import type { Claim } from "../cache.ts";
import type { Trace } from "../request.ts";
import type { Scope, SharedScope } from "../scope.ts";
import type { SourceRead } from "../source.ts";
import { type Background, type UnfinishedRun, worthRetrying } from "./background.ts";
import { OutputBuffer } from "./buffer.ts";
import type { CheckedCache } from "./checked-cache.ts";
import { Presence } from "./presence.ts";
import type { Found, OutputReader } from "./reader.ts";
import type { Changed, Measure, Outcome, Whereabouts } from "./record.ts";
import { IndexBuilder } from "./seek-index.ts";
import { isDeterministic, type OutputSpec, openOutput, recordOf } from "./spec.ts";

const MIN_CHUNK_BYTES = 16 * 1024;
/** Each seek opens the transform again, so one that reads more than this to open gets no index. */
const CHEAP_OPENING_BYTES = 2 ** 20;

/** The source's whole body, opened by the read that authorized the caller. A run that starts from it takes its scope. */
export interface OpenSource extends SourceRead {
  scope: SharedScope;
}

export interface RunSetup {
  spec: OutputSpec;
  cache: CheckedCache;
  claim: Claim | undefined;
  scope: SharedScope;
  /** The source's body, already open under `scope`. */
  body: Bytes | undefined;
  /** `"here"` for a run that was started as background work, and so is never handed on. */
  background: Background | "here" | undefined;
  /** From an earlier run. */
  knownSize: number | undefined;
  /** Called when the run takes no more readers. What it made is in the cache by then. */
  onRetired(): void;
}

/** A request that holds a run. */
export interface Holder {
  scope: Scope;
  trace: Trace;
  /** Whether the first bytes could be sent before the output has ended. */
  streams: boolean;
}

export class SharedRun implements OutputReader, UnfinishedRun {
  headers: ObjectHeaders = { metadata: {} };
  known: Partial<Measure> = {};
  readonly spec: OutputSpec;
  readonly startedAt: number = Date.now();
  readonly progress: UnfinishedRun["progress"] = { read: 0, made: 0 };
  readonly retired: Promise<void>;
  readonly #setup: RunSetup;
  readonly #buffer: OutputBuffer;
  readonly #index = new IndexBuilder();
  readonly #hash: Hash | undefined;
  readonly #presence: Presence;
  readonly #traces = new WeakMap<Scope, Trace>();
  /** The requests that can answer only once the run has got further. */
  readonly #waiting = new Set<Scope>();
  /** Gives the input if the transform leaves the bytes untouched. */
  readonly #opening: Promise<Input | undefined>;
  #chunks: AsyncIterator<Uint8Array> | undefined;
  #step: Promise<void> | undefined;
  #result: Changed | undefined;
  #whereabouts: Whereabouts = {};
  #state: "attended" | "in background" | "handed over" = "attended";
  #isRetiring = false;
  #markRetired!: () => void;

  constructor(setup: RunSetup) {
    const { spec, cache, claim, scope, background } = setup;
    this.spec = spec;
    this.#setup = setup;
    this.#buffer = new OutputBuffer(cache, `${spec.id}.${randomUUID()}`, () => this.#expectedSize());
    this.#hash = isDeterministic(spec) ? undefined : createHash("sha256");
    this.#presence = new Presence(cache, spec.id, claim, () => ({
      isAtWork: !this.#chunks || this.#step !== undefined || this.#isRetiring,
      willBeFinished: background !== undefined && (this.#waiting.size > 0 || this.#state === "in background"),
      progress: this.progress.read + this.progress.made,
    }));
    this.retired = new Promise((resolve) => {
      this.#markRetired = resolve;
    });
    this.#opening = this.#open().catch((error) => this.#fail(error));
    this.#opening.catch(() => {});
    scope.beforeRelease = (holder) => this.#outlive(holder);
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
  async join({ scope, trace, streams }: Holder, cache: "miss" | "shared"): Promise<Found> {
    this.#traces.set(scope, trace);
    this.#setup.scope.holdFor(scope);
    scope.signal.addEventListener("abort", () => this.#isRetiring && scope.defer(this.retired), { once: true });
    const opened = (): Promise<Input | undefined> => scope.race(this.#opening);
    const input = await (streams ? opened() : this.#waitAs(scope, opened));
    if (!input) return { cache, changed: this };
    const broughtBody = cache === "miss" && this.#setup.body !== undefined;
    return { cache, untouched: this.headers, input: broughtBody ? input : undefined };
  }

  holdFor(scope: Scope): void {
    this.#state = "in background";
    this.#setup.scope.holdFor(scope);
  }

  async complete(scope: Scope): Promise<Measure> {
    return this.#waitAs(scope, async () => {
      while (!this.#result) await this.advance(scope);
      return this.#result;
    });
  }

  async whereabouts(scope: Scope): Promise<Whereabouts> {
    if (this.#result) await scope.race(this.retired);
    return this.#whereabouts;
  }

  async *read(span: ByteSpan, scope: Scope): Bytes {
    for (let { start } = span; start < span.end; ) {
      const end = Math.min(span.end, this.#buffer.size);
      if (start < end) {
        yield* this.#buffer.read({ start, end });
        start = end;
      } else if (this.#result) return;
      else await this.advance(scope);
    }
  }

  /** A failure is kept, and thrown to every reader. */
  async advance(scope: Scope): Promise<boolean> {
    if (this.#result) return false;
    this.#step ??= this.#makeChunk().then(
      () => {
        this.#step = undefined;
      },
      (error) => this.#fail(error),
    );
    await scope.race(this.#step);
    return !this.#isRetiring;
  }

  async #waitAs<T>(scope: Scope, task: () => Promise<T>): Promise<T> {
    this.#waiting.add(scope);
    try {
      return await task();
    } finally {
      this.#waiting.delete(scope);
    }
  }

  /** A plain GET that its reader abandons needs nothing more. Any other request will be tried again. */
  #outlive(holder: Scope): void {
    const { background } = this.#setup;
    const trace = this.#traces.get(holder);
    const willRetry = this.#waiting.has(holder) || holder.hasTimedOut;
    if (!trace || !willRetry || this.#isRetiring || typeof background !== "object") return;
    // `take` calls `holdFor` if the run is to go on in this process.
    const isTaken = this.#state === "attended" && background.take(this, holder);
    if (isTaken && this.#state === "attended") this.#state = "handed over";
    if (this.#state !== "attended") worthRetrying.add(trace);
  }

  async #open(): Promise<Input | undefined> {
    const { spec, scope, body, cache } = this.#setup;
    const { input, output } = await openOutput(spec, scope, body, this.progress);
    this.headers = output.headers;
    if (output.body === input.body) {
      this.#retire(async () => ({ kind: "untouched", headers: output.headers }));
      return input;
    }
    this.known = { size: output.size };
    const isWorthIndexing = !this.#hash && cache.maxBlobBytes > 0 && this.progress.read <= CHEAP_OPENING_BYTES;
    const seeker = isWorthIndexing ? seekerOf(output.body) : undefined;
    const bytes = seeker ? seeker.index(this.#index.mark) : output.body();
    this.#chunks = inChunksOfAtLeast(scope.guard(bytes), MIN_CHUNK_BYTES)[Symbol.asyncIterator]();
    return undefined;
  }

  async #makeChunk(): Promise<void> {
    if (!this.#chunks && (await this.#opening)) return;
    const next = await this.#chunks?.next();
    this.#setup.scope.signal.throwIfAborted();
    if (!next || next.done) return this.#finish();
    this.progress.made += next.value.length;
    this.#hash?.update(next.value);
    await this.#buffer.append(next.value);
  }

  /** Where it is not known, half of what the output so far would grow to at its present ratio to the source. */
  #expectedSize(): number {
    const { read, made } = this.progress;
    return this.known.size ?? this.#setup.knownSize ?? (read > 0 ? ((made / read) * this.spec.object.size) / 2 : made);
  }

  #finish(): void {
    const { size, sums, blob } = this.#buffer;
    const sha256 = this.#hash?.digest("hex");
    const result: Changed = { kind: "changed", headers: this.headers, size, crc32: sums.crc32, sha256 };
    this.#result = result;
    this.known = result;
    this.#retire(async () => {
      const stored = await this.#buffer.commit();
      this.#whereabouts = { ...stored, index: await this.#index.store(this.#setup.cache, blob, sums) };
      // Without its bytes, the size and hash of one run say nothing of the next.
      const isWorthKeeping = !this.#hash || stored.blob || stored.inline;
      return isWorthKeeping ? { ...result, ...this.#whereabouts } : undefined;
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
    if (this.#isRetiring) return;
    this.#isRetiring = true;
    const { spec, cache, onRetired } = this.#setup;
    void (async (): Promise<void> => {
      const outcome = await outcomeToStore();
      if (outcome) await cache.save(spec.id, recordOf(spec, outcome));
      onRetired();
      await this.#presence.end(this.#state === "handed over");
    })().finally(this.#markRetired);
  }

  /** A size that the transform declared is kept, so that the next HEAD or listing need not open it again. */
  async #close(): Promise<void> {
    const { size } = this.known;
    if (this.#chunks) dismiss(this.#chunks);
    this.#retire(async () => (size && !this.#hash ? { kind: "changed", headers: this.headers, size } : undefined));
    await this.retired;
    await this.#step?.catch(() => {});
    await this.#buffer.close();
  }
}
