// What a derivation gets from the core: the bucket, and the outputs that it depends on.
import type { Bucket, Dependency, Derivation, DerivationContext } from "../../api/derivation.ts";
import { type ByteSpan, type Bytes, collect } from "../../bytes/bytes.ts";
import { SourceError } from "../../s3/client/responses.ts";
import { S3Error } from "../../s3/error.ts";
import { keysUnder, type ListQuery } from "../../s3/listing.ts";
import type { ReadRequest } from "../request.ts";
import type { Scope } from "../scope.ts";
import type { Source, SourceObject } from "../source.ts";
import type { OutputObject } from "./object.ts";

const MISSING = "A stored object that this one is made from does not exist.";

/** Gives the output of a derivation, in the scope of the work that needs it. */
export type ResolveDependency = (derivation: Derivation, scope: Scope) => Promise<OutputObject | undefined>;

/** Takes the stored key out of a store's error, since such a key may hold values that the caller must not see. */
export function withoutStoredKey(error: unknown): unknown {
  return error instanceof SourceError
    ? new SourceError(error.code, error.code === "NoSuchKey" ? MISSING : error.message, {
        status: error.status,
        cause: error.cause,
      })
    : error;
}

/** Turns a dependency's 404 into a 400. Told that a commit is missing, a reader takes the one before for the last. */
export function asMissingDependency(error: unknown): unknown {
  const isMissing = error instanceof SourceError && error.status === 404;
  return isMissing ? new S3Error("InvalidRequest", MISSING) : error;
}

function rethrow(error: unknown): never {
  throw withoutStoredKey(error);
}

export function headIfStored(source: Source, key: string, signal: AbortSignal): Promise<SourceObject | undefined> {
  return source
    .head(key, { signal })
    .catch((error) => (error instanceof SourceError && error.status === 404 ? undefined : rethrow(error)));
}

function bucketOf(source: Source, scope: Scope, progress: { read: number }): Bucket {
  const { signal } = scope;
  async function* read(key: string, span?: ByteSpan, etag?: string): Bytes {
    if (span && span.start >= span.end) return;
    const { body } = await source.get(key, { etag, signal }, span).catch(rethrow);
    for await (const chunk of scope.guard(body)) {
      progress.read += chunk.length;
      yield chunk;
    }
  }
  return {
    id: source.id,
    async *list(folder, startAfter) {
      for (let query: ListQuery = { ...keysUnder(folder), delimiter: "/", startAfter }; ; ) {
        const { entries, next } = await source.list(query, signal);
        for (const entry of entries) if (entry.kind === "object") yield entry;
        if (next === undefined) return;
        query = { ...query, startAfter: undefined, cursor: next };
      }
    },
    has: async (key) => (await headIfStored(source, key, signal)) !== undefined,
    read,
    async open(key) {
      const { size, etag } = await source.head(key, { signal }).catch(rethrow);
      return { measure: async () => size, range: (start, end) => read(key, { start, end: Math.min(end, size) }, etag) };
    },
  };
}

export function asDependency(output: OutputObject): Dependency {
  async function* range(start: number, end: number): Bytes {
    const span = { start, end: Math.min(end, await output.measure()) };
    if (span.start < span.end) yield* output.read(span);
  }
  const peek = (length: number): Promise<Uint8Array> => collect(range(0, length));
  return { isUntouched: output.untouched, body: () => output.read(), peek, range, measure: () => output.measure() };
}

export function derivationContext(
  { source, trace }: Pick<ReadRequest, "source" | "trace">,
  resolve: ResolveDependency,
  scope: Scope,
  progress: { read: number } = { read: 0 },
): DerivationContext {
  return {
    signal: scope.signal,
    count: trace.counts.count,
    bucket: bucketOf(source, scope, progress),
    async dependency(derivation) {
      const output = await resolve(derivation, scope);
      // Count this as progress. The run may only wait for others, and the background gives up one that shows none.
      progress.read++;
      return output && asDependency(output);
    },
  };
}
