import { listObjectVersions } from "../operations/listing/list-versions.ts";
import { LISTING_PARAMETERS } from "../operations/listing/paging.ts";
import { deleteObject } from "../operations/versions/delete-object.ts";
import { deleteObjects } from "../operations/versions/delete-objects.ts";
import { getBucketVersioning, putBucketVersioning } from "../operations/versions/versioning.ts";
import type { Route } from "./route.ts";

const VERSIONING = { target: "bucket", selectors: ["versioning"] } as const;

export const VERSION_ROUTES: readonly Route[] = [
  {
    name: "GetBucketVersioning",
    method: "GET",
    ...VERSIONING,
    action: "s3:GetBucketVersioning",
    run: getBucketVersioning,
  },
  {
    name: "PutBucketVersioning",
    method: "PUT",
    ...VERSIONING,
    action: "s3:PutBucketVersioning",
    run: putBucketVersioning,
  },
  {
    name: "ListObjectVersions",
    method: "GET",
    target: "bucket",
    selectors: ["versions"],
    parameters: [...LISTING_PARAMETERS, "max-keys", "key-marker", "version-id-marker"],
    ignoresCustomParameters: true,
    action: "s3:ListBucketVersions",
    run: listObjectVersions,
  },
  {
    name: "DeleteObject",
    method: "DELETE",
    target: "object",
    action: "s3:DeleteObject",
    versionAction: "s3:DeleteObjectVersion",
    conditional: true,
    run: deleteObject,
  },
  {
    name: "DeleteObjects",
    method: "POST",
    target: "bucket",
    selectors: ["delete"],
    action: undefined,
    run: deleteObjects,
  },
];
