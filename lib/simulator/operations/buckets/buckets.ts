import type { Exchange } from "../../exchange.ts";
import type { Store } from "../../store/store.ts";
import { sendEmpty, sendXml } from "../reply.ts";
import type { Route } from "../route.ts";
import { regionOf } from "./region.ts";

function headBucket(exchange: Exchange, store: Store): void {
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

function getBucketLocation(exchange: Exchange, store: Store): void {
  sendXml(exchange, "LocationConstraint", store.buckets.require(exchange.bucket).location ?? "");
}

function deleteBucket(exchange: Exchange, store: Store): void {
  store.transaction(() => {
    store.buckets.delete(exchange.bucket);
    for (const upload of store.uploads.scan(exchange.bucket, Buffer.alloc(0))) store.uploads.delete(upload);
  });
  sendEmpty(exchange, 204);
}

export const BUCKET_ROUTES: readonly Route[] = [
  {
    name: "GetBucketLocation",
    method: "GET",
    target: "bucket",
    selectors: ["location"],
    action: "s3:GetBucketLocation",
    run: getBucketLocation,
  },
  { name: "HeadBucket", method: "HEAD", target: "bucket", action: "s3:ListBucket", run: headBucket },
  { name: "DeleteBucket", method: "DELETE", target: "bucket", action: "s3:DeleteBucket", run: deleteBucket },
];
