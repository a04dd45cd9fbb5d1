import type { Exchange } from "../../exchange.ts";
import type { Store } from "../../store/store.ts";
import { sendEmpty, sendXml } from "../reply.ts";
import { regionOf } from "./region.ts";

export function headBucket(exchange: Exchange, store: Store): void {
  const bucket = store.buckets.require(exchange.bucket);
  sendEmpty(exchange, 200, {
    "x-amz-bucket-region": regionOf(bucket),
    "x-amz-access-point-alias": "false",
    ...(bucket.zone && {
      "x-amz-bucket-location-type": bucket.zone.type,
      "x-amz-bucket-location-name": bucket.zone.id,
    }),
  });
}

export function getBucketLocation(exchange: Exchange, store: Store): void {
  sendXml(exchange, "LocationConstraint", store.buckets.require(exchange.bucket).location ?? "");
}

export function deleteBucket(exchange: Exchange, store: Store): void {
  store.transaction(() => {
    store.buckets.delete(exchange.bucket);
    for (const upload of store.uploads.scan(exchange.bucket, Buffer.alloc(0))) store.uploads.delete(upload);
  });
  sendEmpty(exchange, 204);
}
