import {
  deleteBucketEncryption,
  getBucketEncryption,
  putBucketEncryption,
} from "../operations/encryption/bucket-encryption.ts";
import type { Route } from "./route.ts";

const READING = { target: "bucket", selectors: ["encryption"], action: "s3:GetEncryptionConfiguration" } as const;
const WRITING = { ...READING, action: "s3:PutEncryptionConfiguration" } as const;

export const ENCRYPTION_ROUTES: readonly Route[] = [
  { name: "GetBucketEncryption", method: "GET", ...READING, run: getBucketEncryption },
  { name: "PutBucketEncryption", method: "PUT", ...WRITING, run: putBucketEncryption },
  { name: "DeleteBucketEncryption", method: "DELETE", ...WRITING, run: deleteBucketEncryption },
];
