import type { Exchange } from "./exchange.ts";
import { createBucket, deleteBucket, getBucketLocation, headBucket, listBuckets } from "./operations/buckets.ts";
import { completeMultipartUpload } from "./operations/complete-upload.ts";
import { getObject } from "./operations/get-object.ts";
import { listObjects, listObjectsV2 } from "./operations/list-objects.ts";
import { listMultipartUploads, listParts } from "./operations/list-uploads.ts";
import { abortMultipartUpload, createMultipartUpload, uploadPart } from "./operations/multipart.ts";
import { deleteObject, putObject } from "./operations/write-object.ts";
import type { Store } from "./store/store.ts";

export type Target = "service" | "bucket" | "object";

export interface Route {
  method: string;
  target: Target;
  /** The query parameter that picks this operation. */
  selector?: string;
  /** The other parameters that it understands. */
  parameters?: readonly string[];
  /** Any other parameter is ignored, unless S3 gives it a meaning. */
  ignoresCustomParameters?: boolean;
  /** A write that honours `If-Match` and `If-None-Match`. */
  conditional?: boolean;
  run(exchange: Exchange, store: Store): void | Promise<void>;
}

const LISTING = ["prefix", "delimiter", "encoding-type"];
const READING = { parameters: ["partNumber"], ignoresCustomParameters: true, run: getObject };

/** Every operation that the simulator has. The first match wins, so those with a selector come first. */
export const ROUTES: readonly Route[] = [
  { method: "GET", target: "bucket", selector: "location", run: getBucketLocation },
  {
    method: "GET",
    target: "bucket",
    selector: "list-type",
    parameters: [...LISTING, "max-keys", "continuation-token", "start-after", "fetch-owner"],
    run: listObjectsV2,
  },
  {
    method: "GET",
    target: "bucket",
    selector: "uploads",
    parameters: [...LISTING, "max-uploads", "key-marker", "upload-id-marker"],
    run: listMultipartUploads,
  },
  { method: "POST", target: "object", selector: "uploads", run: createMultipartUpload },
  { method: "PUT", target: "object", selector: "uploadId", parameters: ["partNumber"], run: uploadPart },
  { method: "POST", target: "object", selector: "uploadId", run: completeMultipartUpload },
  { method: "DELETE", target: "object", selector: "uploadId", run: abortMultipartUpload },
  {
    method: "GET",
    target: "object",
    selector: "uploadId",
    parameters: ["max-parts", "part-number-marker"],
    run: listParts,
  },

  { method: "GET", target: "service", parameters: ["prefix", "max-buckets", "continuation-token"], run: listBuckets },
  { method: "PUT", target: "bucket", run: createBucket },
  { method: "HEAD", target: "bucket", run: headBucket },
  { method: "DELETE", target: "bucket", run: deleteBucket },
  { method: "GET", target: "bucket", parameters: [...LISTING, "max-keys", "marker"], run: listObjects },
  { method: "PUT", target: "object", conditional: true, run: putObject },
  { method: "GET", target: "object", ...READING },
  { method: "HEAD", target: "object", ...READING },
  { method: "DELETE", target: "object", run: deleteObject },
];
