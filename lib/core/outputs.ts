import { LRUCache } from "lru-cache";
import { headerBytesToText } from "../s3/header-text.ts";
import { isFolderMarker } from "../s3/keys.ts";
import type { ListedObject } from "../s3/listing.ts";
import { sha256Hex } from "../s3/sigv4.ts";
import type { AnyTransform, ObjectHeaders } from "../transform/transform.ts";
import { decideVariant } from "../transform/variant.ts";
import type { Cache } from "./cache.ts";
import { ChangedView, changedOutcome } from "./changed-view.ts";
import { codeFingerprint } from "./fingerprint.ts";
import { outputEtag, outputId } from "./identity.ts";
import { type Inspection, inspect } from "./inspection.ts";
import { isSettled, type Job, openJob } from "./job.ts";
import type { CoreRequest } from "./request.ts";
import { Run } from "./run.ts";
import { type Demand, Runs } from "./runs.ts";
import type { SourceObject } from "./source.ts";
import { sourceInput } from "./source-input.ts";
import { Store } from "./stored/store.ts";
import { Trace } from "./trace.ts";
import { untouchedView } from "./untouched-view.ts";
import type { View } from "./view.ts";
import type { Work } from "./work.ts";

const CUSTOMER_KEY = "x-amz-server-side-encryption-customer-algorithm";

/** A request whose `decide` has run. */
export interface Decided extends CoreRequest {
  variant: unknown;
  inspection: Inspection;
  trace: Trace;
}

export type Entry = Pick<ListedObject, "size" | "etag">;

function requestName({ source, key, versionId, payload, variant }: Decided): string {
  return sha256Hex(JSON.stringify([source.id, key, versionId, payload, { variant }]));
}

/** Not what is made from an object with a customer's key, nor from one that nothing would tell from its successor. */
function mayBeShared(object: SourceObject): boolean {
  return !object.facts[CUSTOMER_KEY] && (object.etag !== "" || isSettled(object));
}

/** A folder marker keeps its bytes, but not the words in its headers that the transform would remove or redact. */
async function markerHeaders(job: Job, work: Work): Promise<ObjectHeaders> {
  const opened = await openJob(job, work).catch(() => undefined);
  if (opened && opened.output.body === opened.input.body) return opened.output.headers;
  return { contentType: job.pinned.object.headers.contentType, metadata: opened?.output.headers.metadata ?? {} };
}

/** One transform's outputs. */
export class Outputs {
  readonly transform: AnyTransform;
  readonly #fingerprint: string;
  readonly #runs: Runs;
  readonly #changedLately = new LRUCache<string, true>({ max: 10_000 });

  constructor(transform: AnyTransform, cache: Cache | undefined, environmentDigest: string | undefined) {
    this.transform = transform;
    this.#fingerprint = JSON.stringify([codeFingerprint(), transform.settings, environmentDigest]);
    this.#runs = new Runs(new Store(cache));
  }

  /** `look` reads the object as the caller, if `decide` asks about it. */
  async decide(request: CoreRequest, { signal }: Work, look: () => Promise<SourceObject>): Promise<Decided> {
    const { key, versionId, caller, query, payload, trace = new Trace() } = request;
    const headers = Object.fromEntries(
      Object.entries(request.headers).map(([name, value]) => [name, headerBytesToText(value)]),
    );
    const inspection = inspect(request, look, signal);
    const { annotation, annotationNames, attributes } = inspection;
    const info = { key, versionId, caller, headers, query, payload, signal, annotation, annotationNames, attributes };
    // Node 20 is slow to add fields to an object that a spread began.
    return Object.assign({}, request, { variant: await decideVariant(this.transform, info), inspection, trace });
  }

  /** A guess, which spares a warm GET from opening a source body that it would not read. */
  isLikelyStored(request: Decided): boolean {
    return this.#changedLately.size > 0 && this.#changedLately.has(requestName(request));
  }

  /** `object` comes from a read that the caller was allowed. */
  async view(request: Decided, object: SourceObject, demand: Demand): Promise<View> {
    const { work, source } = demand;
    request.inspection.confirm(object);
    const job = this.#job(request, object);
    const untouched = (headers: ObjectHeaders, input = sourceInput(job.pinned, work, source?.body)): View =>
      untouchedView(job.pinned, input, headers, work.signal);
    if (!this.transform.open) {
      const { input, output } = await openJob(job, work, source?.body);
      return untouched(output.headers, input);
    }

    if (isFolderMarker(request.key, object.size)) return untouched(await markerHeaders(job, work));

    const runs = mayBeShared(object) ? this.#runs : new Runs(new Store(undefined));
    const from = await runs.obtain(job, demand);
    request.trace.met(from instanceof Run ? (from.job === job ? "miss" : "shared") : "hit");
    const tookSource = from instanceof Run && from.work === source?.work;
    const made = from instanceof Run ? await work.race(from.opened) : from.outcome;
    const isUntouched = "kind" in made ? made.kind === "untouched" : made.output.body === made.input.body;
    if (isUntouched && this.#changedLately.size > 0) this.#changedLately.delete(requestName(request));
    else if (!isUntouched && runs.store.maxBlobBytes > 0) this.#changedLately.set(requestName(request), true);
    if (!isUntouched && !tookSource) source?.close();

    if ("kind" in made) {
      if (made.kind === "untouched") return untouched(made.headers);
      return new ChangedView(job, runs, work, from, changedOutcome(made));
    }
    if (isUntouched) return untouched(made.output.headers, tookSource ? made.input : undefined);
    return new ChangedView(job, runs, work, from, made.output);
  }

  /** The size and ETag of a listed object's output, if they are known without asking the source. */
  async recall(request: Decided, listed: ListedObject): Promise<Entry | undefined> {
    const id = outputId(this.#fingerprint, request.source.id, listed, request.payload, request.variant);
    const record = await this.#runs.store.find(id);
    if (!record?.settled) return undefined;
    request.trace.met("hit");
    if (record.outcome.kind === "untouched") return listed;
    const { size, sha256 } = changedOutcome(record.outcome);
    return { size, etag: outputEtag(id, sha256) };
  }

  #job({ source, key, versionId, payload, variant, trace }: Decided, object: SourceObject): Job {
    const id = outputId(this.#fingerprint, source.id, { key, ...object }, payload, variant);
    return {
      id,
      transform: this.transform,
      pinned: { source, key, versionId, object },
      payload,
      variant,
      counts: trace.counts,
    };
  }
}
