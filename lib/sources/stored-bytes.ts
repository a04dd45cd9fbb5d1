// R2 and Google Cloud Storage gunzip an object stored with `Content-Encoding: gzip`, unless the request accepts gzip.
// Accepting it always would invite other stores to compress what they send, so it is asked for only on such a sign.
import type { IncomingMessage } from "node:http";
import { type BucketEndpoint, readsContent } from "./endpoint.ts";
import { discard } from "./responses.ts";

function looksRecoded({ statusCode, headers }: IncomingMessage): boolean {
  if (statusCode !== 200) return false;
  const lostEncoding = headers["x-goog-stored-content-encoding"] === "gzip" && !headers["content-encoding"];
  return lostEncoding || headers["content-length"] === undefined || /^W\//.test(headers.etag ?? "");
}

export function withStoredBytes(endpoint: BucketEndpoint): BucketEndpoint {
  return async (request) => {
    const first = await endpoint(request);
    if (!looksRecoded(first) || !readsContent(request)) return first;
    const second = await endpoint({ ...request, headers: { ...request.headers, "accept-encoding": "gzip" } }).catch(
      (error) => {
        discard(first);
        throw error;
      },
    );
    const isStoredGzip = /gzip/i.test(second.headers["content-encoding"] ?? "") && !looksRecoded(second);
    discard(isStoredGzip ? first : second);
    return isStoredGzip ? second : first;
  };
}
