import { deleteBucketCors, getBucketCors, putBucketCors } from "../operations/cors/configuration.ts";
import type { Route } from "./route.ts";

const OF_BUCKET = { target: "bucket", selectors: ["cors"] } as const;

export const CORS_ROUTES: readonly Route[] = [
  { name: "PutBucketCors", method: "PUT", ...OF_BUCKET, action: "s3:PutBucketCORS", run: putBucketCors },
  { name: "GetBucketCors", method: "GET", ...OF_BUCKET, action: "s3:GetBucketCORS", run: getBucketCors },
  { name: "DeleteBucketCors", method: "DELETE", ...OF_BUCKET, action: "s3:PutBucketCORS", run: deleteBucketCors },
];
