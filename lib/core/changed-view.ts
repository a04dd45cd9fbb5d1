import { type ByteSpan, type Bytes, slice } from "../bytes/bytes.ts";
import { exactly } from "../bytes/whole.ts";
import { S3Error } from "../s3/error.ts";
import type { ObjectHeaders } from "../transform/transform.ts";
import { outputEtag } from "./identity.ts";
import { type Job, openJob } from "./job.ts";
import { Run } from "./run.ts";
import type { Runs } from "./runs.ts";
import type { ObjectPart } from "./source.ts";
import { CacheMiss } from "./stored/block-sums.ts";
import type { Changed, Outcome, OutputRecord } from "./stored/record.ts";
import type { View } from "./view.ts";
import type { Work } from "./work.ts";

const MAX_REFILLS = 2;

function twoOutputs(): S3Error {
  return new S3Error("ServiceUnavailable", "The transform gave different bytes for the same object. Try again.");
}

function notStored(): S3Error {
  return new S3Error(
    "InvalidRequest",
    "This output may differ from run to run, and the cache cannot hold it. Read it whole.",
  );
}

/** Changed bytes, from the cache if it has them, else from a shared run, else from a pass of the request's own. */
export class ChangedView implements View {
  readonly untouched = false;
  readonly headers: ObjectHeaders;
  readonly #job: Job;
  readonly #runs: Runs;
  readonly #work: Work;
  readonly #first: OutputRecord | Run;
  readonly #early: Pick<View, "size">;
  readonly #repeatable: boolean;

  constructor(job: Job, runs: Runs, work: Work, from: OutputRecord | Run, early: Pick<View, "headers" | "size">) {
    this.headers = early.headers;
    this.#job = job;
    this.#runs = runs;
    this.#work = work;
    this.#first = from;
    this.#early = early;
    this.#repeatable = job.transform.deterministic !== false;
  }

  get #known(): Changed | undefined {
    return this.#first instanceof Run ? this.#first.result : changedOutcome(this.#first.outcome);
  }

  get etag(): string | undefined {
    const contentHash = this.#known?.sha256;
    return this.#repeatable || contentHash ? outputEtag(this.#job.id, contentHash) : undefined;
  }

  get size(): number | undefined {
    return this.#known?.size ?? this.#early.size;
  }

  get checksums(): Record<string, string> {
    const crc32 = this.#known?.crc32;
    if (crc32 === undefined) return {};
    const base64 = Buffer.from(crc32.toString(16).padStart(8, "0"), "hex").toString("base64");
    return { "x-amz-checksum-crc32": base64, "x-amz-checksum-type": "FULL_OBJECT" };
  }

  async measure(): Promise<number> {
    if (!(this.#first instanceof Run)) return changedOutcome(this.#first.outcome).size;
    // A declared size of 0 is checked, since no client would read the object and meet its error.
    return (this.#repeatable && this.size) || (await this.#first.finish(this.#work)).size;
  }

  async part(): Promise<ObjectPart> {
    return { span: { start: 0, end: await this.measure() }, count: 1 };
  }

  async *read(span?: ByteSpan): Bytes {
    const rest = { start: span?.start ?? 0, end: span?.end ?? Number.POSITIVE_INFINITY };
    const streams = !span && this.#repeatable;
    for (let from = this.#first, refills = 0; ; refills++) {
      try {
        for await (const chunk of this.#readFrom(from, { ...rest }, !span && (streams || refills === 0))) {
          rest.start += chunk.length;
          yield chunk;
        }
        return;
      } catch (error) {
        if (!(error instanceof CacheMiss)) throw error;
      }
      const { size = 0, crc32 } = this.#known ?? {};
      const cannotBeStored = crc32 !== undefined && size > this.#runs.store.maxBlobBytes;
      if (from instanceof Run || cannotBeStored) break;
      // Other requests keep replacing the record. Only a checked output may be sliced, so make sure of that first.
      if (refills >= MAX_REFILLS && changedOutcome(from.outcome).crc32 !== undefined) break;
      from = await this.#runs.obtain(this.#job, { work: this.#work, streams, lost: from });
    }
    yield* this.#ownPass(rest);
  }

  async *#readFrom(from: OutputRecord | Run, { start, end }: ByteSpan, streams: boolean): Bytes {
    if (from instanceof Run) {
      if (!streams) this.#assertSame(await from.finish(this.#work));
      yield* from.read(start, end, this.#work);
      return this.#assertSame(await from.finish(this.#work));
    }
    const stored = changedOutcome(from.outcome);
    this.#assertSame(stored);
    if (stored.inline) yield stored.inline.subarray(start, end);
    else if (stored.blob)
      yield* this.#runs.store.read(stored.blob, stored.size, { start, end: Math.min(end, stored.size) });
    else throw new CacheMiss("Only the size is stored.");
  }

  /** The headers came from the first run or record, so a later one must hold the same bytes. */
  #assertSame(later: Changed): void {
    const { size = later.size, crc32 = later.crc32, sha256 = later.sha256 } = this.#known ?? {};
    if (size !== later.size || crc32 !== (later.crc32 ?? crc32) || sha256 !== later.sha256) throw twoOutputs();
  }

  async *#ownPass({ start, end }: ByteSpan): Bytes {
    if (!this.#repeatable) throw notStored();
    const { output } = await openJob(this.#job, this.#work);
    const bytes = this.#work.guard(output.body());
    yield* slice(this.size === undefined ? bytes : exactly(bytes, this.size, twoOutputs), start, end);
  }
}

/** Throws the refusal that the outcome holds, if it holds one. */
export function changedOutcome(outcome: Outcome): Changed {
  if (outcome.kind === "changed") return outcome;
  if (outcome.kind === "untouched") throw twoOutputs();
  throw new S3Error(outcome.code, outcome.message, { status: outcome.status, permanent: true });
}
