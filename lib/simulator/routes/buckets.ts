import { deleteBucket, getBucketLocation, headBucket } from "../operations/buckets/buckets.ts";
import { createBucket } from "../operations/buckets/create-bucket.ts";
import { LIST_BUCKETS_PARAMETERS, listBuckets } from "../operations/buckets/list-buckets.ts";
import { listObjects, listObjectsV2 } from "../operations/listing/list-objects.ts";
import { LISTING_PARAMETERS } from "../operations/listing/paging.ts";
import type { Route } from "./route.ts";

export const BUCKET_ROUTES: readonly Route[] = [
  {
    name: "ListBuckets",
    method: "GET",
    target: "service",
    parameters: LIST_BUCKETS_PARAMETERS,
    action: "s3:ListAllMyBuckets",
    run: listBuckets,
  },
  { name: "CreateBucket", method: "PUT", target: "bucket", action: "s3:CreateBucket", run: createBucket },
  { name: "HeadBucket", method: "HEAD", target: "bucket", action: "s3:ListBucket", run: headBucket },
  { name: "DeleteBucket", method: "DELETE", target: "bucket", action: "s3:DeleteBucket", run: deleteBucket },
  {
    name: "GetBucketLocation",
    method: "GET",
    target: "bucket",
    selectors: ["location"],
    action: "s3:GetBucketLocation",
    run: getBucketLocation,
  },
  {
    name: "ListObjects",
    method: "GET",
    target: "bucket",
    parameters: [...LISTING_PARAMETERS, "max-keys", "marker"],
    ignoresCustomParameters: true,
    action: "s3:ListBucket",
    run: listObjects,
  },
  {
    name: "ListObjectsV2",
    method: "GET",
    target: "bucket",
    selectors: ["list-type"],
    parameters: [...LISTING_PARAMETERS, "max-keys", "continuation-token", "start-after", "fetch-owner"],
    ignoresCustomParameters: true,
    action: "s3:ListBucket",
    run: listObjectsV2,
  },
];
