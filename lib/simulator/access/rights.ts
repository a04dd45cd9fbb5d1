import type { Principal } from "../exchange.ts";
import type { Grant } from "../options.ts";

const iam = (names: string): string[] => names.split(/\s+/).map((name) => `s3:${name}`);

/** The IAM actions that each of the config's grants stands for. */
export const GRANT_ACTIONS: Readonly<Record<Grant, readonly string[]>> = {
  read: iam(`GetObject GetObjectAttributes GetObjectTagging GetObjectAnnotation ListObjectAnnotations
    GetObjectRetention GetObjectLegalHold`),
  "read-versions": iam(`GetObjectVersion GetObjectVersionAttributes GetObjectVersionTagging
    GetObjectVersionAnnotation ListObjectVersionAnnotations`),
  list: iam("ListBucket ListBucketVersions ListBucketMultipartUploads GetBucketLocation"),
  write: iam(`PutObject DeleteObject DeleteObjectVersion AbortMultipartUpload ListMultipartUploadParts RestoreObject
    PutObjectTagging PutObjectVersionTagging DeleteObjectTagging DeleteObjectVersionTagging`),
  annotate: iam("PutObjectAnnotation DeleteObjectAnnotation PutObjectVersionAnnotation DeleteObjectVersionAnnotation"),
};

/** IAM actions on a bucket and its objects or, with a prefix, only on the objects under it. */
export interface Right {
  actions: readonly string[];
  bucket: string;
  prefix?: string;
}

export function mayOnly(rights: readonly Right[]): Principal["may"] {
  return (action, { bucket, key }) =>
    rights.some(
      (right) => right.bucket === bucket && key.startsWith(right.prefix ?? "") && right.actions.includes(action),
    );
}
