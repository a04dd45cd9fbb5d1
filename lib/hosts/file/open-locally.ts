// Runs a transform's hooks on bytes that are at hand, with no store.
import { createHash } from "node:crypto";
import { collect } from "../../bytes/bytes.ts";
import type { Spool } from "../../bytes/spool.ts";
import { Counts } from "../../transform/counts.ts";
import { applyTransform } from "../../transform/stage.ts";
import type { AnyTransform, Caller, Input, ObjectHeaders, SourceReader } from "../../transform/transform.ts";
import { decideVariant } from "../../transform/variant.ts";

/** What stands in for a request and its object. */
export interface LocalRequest {
  key: string;
  caller?: Caller | undefined;
  payload?: string | undefined;
  query?: Readonly<Record<string, string>> | undefined;
  requestHeaders?: Readonly<Record<string, string>> | undefined;
  /** The source object's. */
  headers?: Partial<ObjectHeaders> | undefined;
  annotations?: Readonly<Record<string, string>> | undefined;
  lastModified?: Date | undefined;
  /** Receives what the transform counts. */
  counts?: Counts | undefined;
}

function inputOf({ key, headers }: LocalRequest, { size, range }: Spool): Input {
  return {
    key,
    name: key,
    headers: { ...headers, metadata: headers?.metadata ?? {} },
    size,
    body: () => range(0, size),
    peek: (length) => collect(range(0, length)),
    range,
    measure: async () => size,
  };
}

function readerOf({ annotations = {}, lastModified = new Date(0) }: LocalRequest, input: Input): SourceReader {
  return {
    annotation: async (name) => (Object.hasOwn(annotations, name) ? annotations[name] : undefined),
    annotationNames: async () => Object.keys(annotations).sort(),
    async attributes() {
      const md5 = createHash("md5");
      for await (const chunk of input.body()) md5.update(chunk);
      const etag = `"${md5.digest("hex")}"`;
      return { size: await input.measure(), etag, lastModified, storageClass: "STANDARD", headers: input.headers };
    },
  };
}

/** The output is untouched if its `body` is the input's. Abort `signal` when done with it. */
export async function openLocally(
  transform: AnyTransform,
  content: Spool,
  request: LocalRequest,
  signal: AbortSignal,
): Promise<{ input: Input; output: Input }> {
  const { key, caller = { name: "local" }, payload = "", query = {}, requestHeaders: headers = {} } = request;
  const { count } = request.counts ?? new Counts();
  const input = inputOf(request, content);
  const variant = await decideVariant(transform, {
    key,
    caller,
    headers,
    query,
    payload,
    signal,
    ...readerOf(request, input),
  });
  return { input, output: await applyTransform(transform, input, { key, variant, payload, signal, count }) };
}
