import type { Exchange } from "../exchange.ts";
import type { Store } from "../store/store.ts";
import { checksumHeaders, sendEmpty } from "./reply.ts";
import { receiveBlob } from "./request-body.ts";
import { storedHeaders } from "./stored-headers.ts";

export async function putObject(exchange: Exchange, store: Store): Promise<void> {
  const { bucket, key } = exchange;
  const headers = storedHeaders(exchange);
  const type = "FULL_OBJECT";
  const blob = await receiveBlob(exchange, store, ({ segment, etag, checksum }) => {
    // The bucket may have been deleted while the body arrived.
    store.buckets.require(bucket);
    const summary = { key, size: segment.size, etag, modified: Date.now() };
    store.objects.put(bucket, { ...summary, checksum: { ...checksum, type }, headers, segments: [segment] });
  });
  sendEmpty(exchange, 200, { etag: blob.etag, ...checksumHeaders({ ...blob.checksum, type }) });
}

export function deleteObject(exchange: Exchange, store: Store): void {
  store.objects.delete(exchange.bucket, exchange.key);
  sendEmpty(exchange, 204);
}
