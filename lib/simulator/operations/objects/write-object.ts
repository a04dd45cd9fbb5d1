import { etagMatches, preconditionFailed } from "../../../s3/conditions.ts";
import { S3Error } from "../../../s3/error.ts";
import type { Exchange } from "../../exchange.ts";
import type { Store } from "../../store/store.ts";
import { notImplemented } from "../../unsupported.ts";
import { checksumHeaders, sendEmpty } from "../reply.ts";
import { receiveBlob } from "../request-body.ts";
import { storedHeaders } from "./stored-headers.ts";

export async function putObject(exchange: Exchange, store: Store): Promise<void> {
  const { bucket, key } = exchange;
  const headers = storedHeaders(exchange);
  const type = "FULL_OBJECT";
  const blob = await receiveBlob(exchange, store, ({ segment, etag, checksum }) => {
    // The bucket and the key may have changed while the body arrived.
    const target = store.buckets.require(bucket);
    checkWriteConditions(exchange, store);
    const summary = { key, size: segment.size, etag, modified: Date.now() };
    store.objects.put(target, { ...summary, checksum: { ...checksum, type }, headers, segments: [segment] });
  });
  sendEmpty(exchange, 200, { etag: blob.etag, ...checksumHeaders({ ...blob.checksum, type }) });
}

function checkWriteConditions({ bucket, key, headers }: Exchange, store: Store): void {
  const { "if-match": ifMatch, "if-none-match": ifNoneMatch } = headers;
  if (ifMatch === undefined && ifNoneMatch === undefined) return;
  if (ifNoneMatch !== undefined && ifNoneMatch !== "*") throw notImplemented("If-None-Match with an ETag on a write");
  const current = store.objects.find(bucket, key);
  if (ifMatch !== undefined) {
    if (!current) throw new S3Error("NoSuchKey", "The specified key does not exist.", { details: { Key: key } });
    if (!etagMatches(ifMatch, current.etag)) throw preconditionFailed("If-Match");
  }
  if (ifNoneMatch !== undefined && current) throw preconditionFailed("If-None-Match");
}
