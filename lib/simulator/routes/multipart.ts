import { LISTING_PARAMETERS } from "../operations/listing/paging.ts";
import { completeMultipartUpload } from "../operations/multipart/complete-upload.ts";
import { listMultipartUploads, listParts } from "../operations/multipart/list-uploads.ts";
import { abortMultipartUpload, createMultipartUpload } from "../operations/multipart/multipart.ts";
import { uploadPart, uploadPartCopy } from "../operations/multipart/upload-part.ts";
import type { Route } from "./route.ts";

const OF_UPLOAD = { target: "object", selectors: ["uploadId"] } as const;

export const MULTIPART_ROUTES: readonly Route[] = [
  {
    name: "CreateMultipartUpload",
    method: "POST",
    target: "object",
    selectors: ["uploads"],
    action: "s3:PutObject",
    run: createMultipartUpload,
  },
  {
    name: "UploadPart",
    method: "PUT",
    ...OF_UPLOAD,
    parameters: ["partNumber"],
    action: "s3:PutObject",
    run: uploadPart,
  },
  {
    name: "UploadPartCopy",
    method: "PUT",
    ...OF_UPLOAD,
    selectorHeader: "x-amz-copy-source",
    parameters: ["partNumber"],
    action: "s3:PutObject",
    run: uploadPartCopy,
  },
  {
    name: "CompleteMultipartUpload",
    method: "POST",
    ...OF_UPLOAD,
    action: "s3:PutObject",
    conditional: true,
    run: completeMultipartUpload,
  },
  {
    name: "AbortMultipartUpload",
    method: "DELETE",
    ...OF_UPLOAD,
    action: "s3:AbortMultipartUpload",
    run: abortMultipartUpload,
  },
  {
    name: "ListParts",
    method: "GET",
    ...OF_UPLOAD,
    parameters: ["max-parts", "part-number-marker"],
    action: "s3:ListMultipartUploadParts",
    run: listParts,
  },
  {
    name: "ListMultipartUploads",
    method: "GET",
    target: "bucket",
    selectors: ["uploads"],
    parameters: [...LISTING_PARAMETERS, "max-uploads", "key-marker", "upload-id-marker"],
    action: "s3:ListBucketMultipartUploads",
    run: listMultipartUploads,
  },
];
