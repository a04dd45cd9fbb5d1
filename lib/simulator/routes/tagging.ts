import {
  deleteBucketTagging,
  deleteObjectTagging,
  getBucketTagging,
  getObjectTagging,
  putBucketTagging,
  putObjectTagging,
} from "../operations/tagging/tagging.ts";
import type { Route } from "./route.ts";

const OF_OBJECT = { target: "object", selectors: ["tagging"] } as const;
const OF_BUCKET = { target: "bucket", selectors: ["tagging"] } as const;

export const TAGGING_ROUTES: readonly Route[] = [
  {
    name: "PutObjectTagging",
    method: "PUT",
    ...OF_OBJECT,
    action: "s3:PutObjectTagging",
    versionAction: "s3:PutObjectVersionTagging",
    run: putObjectTagging,
  },
  {
    name: "GetObjectTagging",
    method: "GET",
    ...OF_OBJECT,
    action: "s3:GetObjectTagging",
    versionAction: "s3:GetObjectVersionTagging",
    run: getObjectTagging,
  },
  {
    name: "DeleteObjectTagging",
    method: "DELETE",
    ...OF_OBJECT,
    action: "s3:DeleteObjectTagging",
    versionAction: "s3:DeleteObjectVersionTagging",
    run: deleteObjectTagging,
  },
  { name: "PutBucketTagging", method: "PUT", ...OF_BUCKET, action: "s3:PutBucketTagging", run: putBucketTagging },
  { name: "GetBucketTagging", method: "GET", ...OF_BUCKET, action: "s3:GetBucketTagging", run: getBucketTagging },
  {
    name: "DeleteBucketTagging",
    method: "DELETE",
    ...OF_BUCKET,
    action: "s3:PutBucketTagging",
    run: deleteBucketTagging,
  },
];
