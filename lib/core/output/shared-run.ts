// One pass of a transform, shared by all who want its output. It makes the next chunk only when a reader asks, so the
// fastest reader sets the pace, and the others read what the buffer has kept. It lives while a request or the
// background holds it. Once it has finished, failed or been left, it retires: it stores its outcome and frees its claim.
// If the output is made of segments and nobody needs all its bytes, the run retires as soon as it knows their layout.
import { createHash, type Hash, randomUUID } from "node:crypto";
import { seekerOf } from "../../api/seekable.ts";
import { type Segments, segmenterOf, type Wanted } from "../../api/segments.ts";
import type { Input, ObjectHeaders } from "../../api/transform.ts";
import { closeIterator } from "../../bytes/abortable.ts";
import { type ByteSpan, type Bytes, inChunksOfAtLeast } from "../../bytes/bytes.ts";
import { freeDeadBuffers } from "../../bytes/garbage.ts";
import { isPermanent } from "../../s3/error.ts";
import type { Claim } from "../cache.ts";
import type { Trace } from "../request.ts";
import type { Scope, SharedScope } from "../scope.ts";
import type { SourceRead } from "../source.ts";
import type { Background, HandOver, UnfinishedRun } from "./background.ts";
import { OutputBuffer } from "./buffer.ts";
import type { CheckedCache } from "./checked-cache.ts";
import { LayoutBuilder } from "./layout.ts";
import { type Found, foundIn, type OutputReader } from "./reader.ts";
import type { CacheLocation, Changed, Measure, Outcome, OutputRecord } from "./record.ts";
import { RunHeartbeat } from "./run-heartbeat.ts";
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
  background: Background | undefined;
  /** The output's size, if an earlier run found it. */
  knownSize: number | undefined;
  /** Whether the whole output is wanted, and not just its size or a range. */
  needsBytes: boolean;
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

/** A run only moves forward through these. Only an output that was made to its end has a `result`. */
type Phase =
  | { name: "opening" }
  | { name: "streaming"; chunks: AsyncIterator<Uint8Array> }
  | { name: "storing"; result: Changed | undefined }
  | { name: "ended"; result: Changed | undefined; location: CacheLocation };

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
  readonly #heartbeat: RunHeartbeat;
  readonly #traces = new WeakMap<Scope, Trace>();
  /** The requests that can answer only once the run has got further. */
  readonly #waiting = new Set<Scope>();
  /** Resolves once the transform has opened, to its input if it leaves the bytes untouched. */
  readonly #opening: Promise<Input | undefined>;
  #phase: Phase = { name: "opening" };
  /** The chunk that is being made. A failed one stays, so that every reader meets its error. */
  #step: Promise<void> | undefined;
  /** The background's latest answer. A run that it has declined, or not been offered, ends with its requests. */
  #handOver: HandOver = "declined";
  /** Set once an output of segments has been laid out to its end. */
  #layout: LayoutBuilder | undefined;
  /** What the run stored. */
  #record: OutputRecord | undefined;
  #markRetired!: () => void;

  constructor(setup: RunSetup) {
    const { spec, cache, claim, scope, background } = setup;
    this.spec = spec;
    this.#setup = setup;
    this.#buffer = new OutputBuffer(cache, `${spec.id}.${randomUUID()}`, () => this.#expectedSize());
    this.#hash = isDeterministic(spec) ? undefined : createHash("sha256");
    this.#heartbeat = new RunHeartbeat(cache, spec.id, claim, () => ({
      isAtWork: this.#phase.name !== "streaming" || this.#step !== undefined,
      willBeFinished: background !== undefined && (this.#waiting.size > 0 || this.#handOver === "local"),
      progress: this.progress.read + this.progress.made,
    }));
    this.retired = new Promise((resolve) => {
      this.#markRetired = resolve;
    });
    this.#opening = this.#open().catch((error) => this.#fail(error));
    this.#opening.catch(() => {});
    scope.beforeRelease = (holder) => this.#offerToBackground(holder);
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

  get #hasRetired(): boolean {
    return this.#phase.name === "storing" || this.#phase.name === "ended";
  }

  get #result(): Changed | undefined {
    return "result" in this.#phase ? this.#phase.result : undefined;
  }

  /** Keeps the run alive for a request. If the run retires meanwhile, the request waits until it has stored its outcome. */
  async join({ scope, trace, streams }: Holder, cache: "miss" | "shared"): Promise<Found> {
    this.#traces.set(scope, trace);
    this.#setup.scope.holdFor(scope);
    scope.signal.addEventListener("abort", () => this.#hasRetired && scope.defer(this.retired), { once: true });
    const opened = (): Promise<Input | undefined> => scope.race(this.#opening);
    const input = await (streams ? opened() : this.#waitAs(scope, opened));
    if (this.#layout && !this.#setup.needsBytes) {
      await scope.race(this.retired);
      return { ...foundIn(this.#record as OutputRecord, this.#setup.cache), cache };
    }
    if (!input) return { cache, changed: this };
    const broughtBody = cache === "miss" && this.#setup.body !== undefined;
    return { cache, untouched: this.headers, input: broughtBody ? input : undefined };
  }

  holdFor(scope: Scope): void {
    this.#setup.scope.holdFor(scope);
  }

  async complete(scope: Scope): Promise<Measure> {
    return this.#waitAs(scope, async () => {
      while (!this.#result) await this.advance(scope);
      return this.#result;
    });
  }

  async location(scope: Scope): Promise<CacheLocation> {
    if (this.#result) await scope.race(this.retired);
    return this.#phase.name === "ended" ? this.#phase.location : {};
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

  /** Makes the next chunk, or waits for the one being made. False once the run has retired. */
  async advance(scope: Scope): Promise<boolean> {
    if (this.#result) return false;
    this.#step ??= this.#makeChunk().then(
      () => {
        this.#step = undefined;
      },
      (error) => this.#fail(error),
    );
    await scope.race(this.#step);
    return !this.#hasRetired;
  }

  async #waitAs<T>(scope: Scope, task: () => Promise<T>): Promise<T> {
    this.#waiting.add(scope);
    try {
      return await task();
    } finally {
      this.#waiting.delete(scope);
    }
  }

  /** Hands the run to the background if the departing request was waiting or timed out, since it will try again. */
  #offerToBackground(holder: Scope): void {
    const { background } = this.#setup;
    const trace = this.#traces.get(holder);
    const willRetry = this.#waiting.has(holder) || holder.hasTimedOut;
    if (!trace || !willRetry || this.#hasRetired || !background) return;
    if (this.#handOver === "declined") this.#handOver = background.take(this, holder);
    if (this.#handOver !== "declined") trace.isWorthRetrying = true;
  }

  async #open(): Promise<Input | undefined> {
    const { spec, scope, body, cache } = this.#setup;
    const { input, output } = await openOutput(spec, scope, body, this.progress);
    this.headers = output.headers;
    if (output.body === input.body) {
      this.#retire({ kind: "untouched", headers: output.headers });
      return input;
    }
    const segments = this.#hash ? undefined : await segmenterOf(output.body, input.body)?.open();
    if (segments && !this.#setup.needsBytes) {
      for await (const chunk of scope.guard(this.#layOut(segments, "layout"))) this.progress.made += chunk.length;
      this.#retire({ kind: "changed", headers: output.headers, size: this.#layout?.size ?? 0 });
    }
    if (this.#hasRetired) return undefined;
    this.known = { size: output.size };
    const isWorthIndexing = !this.#hash && cache.maxBlobBytes > 0 && this.progress.read <= CHEAP_OPENING_BYTES;
    const seeker = isWorthIndexing ? seekerOf(output.body) : undefined;
    const bytes = segments ? this.#layOut(segments, "whole") : seeker ? seeker.index(this.#index.mark) : output.body();
    const chunks = inChunksOfAtLeast(scope.guard(bytes), MIN_CHUNK_BYTES)[Symbol.asyncIterator]();
    this.#phase = { name: "streaming", chunks };
    return undefined;
  }

  async *#layOut(segments: Segments, wanted: Wanted): Bytes {
    const builder = new LayoutBuilder();
    yield* builder.pass(segments, wanted);
    if (!this.#hasRetired) this.#layout = builder;
  }

  async #makeChunk(): Promise<void> {
    if (this.#phase.name !== "streaming") await this.#opening;
    const next = this.#phase.name === "streaming" ? await this.#phase.chunks.next() : undefined;
    this.#setup.scope.signal.throwIfAborted();
    if (!next) return;
    if (next.done) return this.#finish();
    this.progress.made += next.value.length;
    this.#hash?.update(next.value);
    await this.#buffer.append(next.value);
    freeDeadBuffers();
  }

  /** The output's size if it is known. Otherwise half of what its ratio to the source so far predicts. */
  #expectedSize(): number {
    const { read, made } = this.progress;
    return this.known.size ?? this.#setup.knownSize ?? (read > 0 ? ((made / read) * this.spec.object.size) / 2 : made);
  }

  #finish(): void {
    const { size, sums } = this.#buffer;
    const sha256 = this.#hash?.digest("hex");
    const result: Changed = { kind: "changed", headers: this.headers, size, crc32: sums.crc32, sha256 };
    this.known = result;
    this.#retire(result, result);
  }

  /** Retires the run. Only a permanent refusal is stored. */
  #fail(error: unknown): never {
    const refusal = isPermanent(error) && this.isAlive ? error : undefined;
    this.#retire(refusal && { kind: "refused", code: refusal.code, message: refusal.message, status: refusal.status });
    throw error;
  }

  /** Ends a run that nobody holds. A size that the transform declared is stored, which spares the next HEAD a run. */
  async #close(): Promise<void> {
    const { size } = this.known;
    this.#retire(size && !this.#hash ? { kind: "changed", headers: this.headers, size } : undefined);
    await this.retired;
    await this.#step?.catch(() => {});
    await this.#buffer.close();
  }

  /** Ends the run and starts to store its outcome. Only the first call counts. */
  #retire(outcome: Outcome | undefined, result?: Changed): void {
    if (this.#hasRetired) return;
    if (this.#phase.name === "streaming") closeIterator(this.#phase.chunks);
    this.#phase = { name: "storing", result };
    void this.#store(outcome, result).finally(this.#markRetired);
  }

  async #store(outcome: Outcome | undefined, result: Changed | undefined): Promise<void> {
    const { spec, cache, onRetired } = this.#setup;
    // Always awaited, since a run that starts out aborted gets here before its constructor has returned.
    const location: CacheLocation = await (result ? this.#storeBytes() : {});
    if (this.#layout && outcome?.kind === "changed")
      location.layout = await this.#layout.store(cache, this.#buffer.blob);
    // Where runs may differ, the size and hash of one are worthless without its bytes.
    const isWorthless = result?.sha256 !== undefined && !location.blob && !location.inline;
    this.#record = outcome && recordOf(spec, { ...outcome, ...location });
    if (this.#record && !isWorthless) await cache.save(spec.id, this.#record);
    onRetired();
    await this.#heartbeat.end(this.#handOver === "elsewhere");
    this.#phase = { name: "ended", result, location };
  }

  async #storeBytes(): Promise<CacheLocation> {
    const { blob, sums } = this.#buffer;
    const stored = await this.#buffer.commit();
    return { ...stored, index: await this.#index.store(this.#setup.cache, blob, sums) };
  }
}
