import { collect } from "../bytes/bytes.ts";
import { ownAccess } from "../s3/client/own-access.ts";
import { discard } from "../s3/client/responses.ts";
import { storeEndpoint } from "../s3/client/store.ts";

const TIME_LIMIT_MS = 30_000;

export interface TableFile {
  bytes: Buffer;
  etag: string | undefined;
  contentType: string | undefined;
}

/** Reads an object as the function itself. `undefined` if it still has `knownEtag`. */
export async function readTable(
  { bucket, key, maxBytes }: { bucket: string; key: string; maxBytes: number },
  knownEtag: string | undefined,
): Promise<TableFile | undefined> {
  const endpoint = storeEndpoint(await ownAccess(), bucket);
  const headers = { "accept-encoding": "identity", ...(knownEtag && { "if-none-match": knownEtag }) };
  const signal = AbortSignal.timeout(TIME_LIMIT_MS);
  const response = await endpoint({ method: "GET", key, query: [], headers, signal });
  const { etag, "content-type": contentType, "content-length": length = "an unknown number of" } = response.headers;
  const isUnchanged = response.statusCode === 304;
  if (!isUnchanged && Number(length) <= maxBytes) return { bytes: await collect(response), etag, contentType };
  discard(response);
  if (!isUnchanged) throw new Error(`it has ${length} bytes, and maxBytes is ${maxBytes}.`);
  return undefined;
}
