import { DESCRIPTIVE_HEADERS } from "../../s3/overrides.ts";

const STANDARD = new Set<string>([...DESCRIPTIVE_HEADERS, "accept-ranges", "content-range", "etag", "last-modified"]);
const CHECKSUM = /^x-amz-checksum-(crc32c?|crc64nvme|sha(1|256|512)|md5|xxhash(3|64|128))$/;
const AMAZON = new RegExp(
  "^x-amz-(delete-marker|expiration|missing-meta|mp-parts-count|object-lock-(mode|legal-hold|retain-until-date)|" +
    "replication-status|request-charged|restore|storage-class|tagging-count|version-id|server-side-encryption" +
    "(-aws-kms-key-id|-bucket-key-enabled|-customer-algorithm|-customer-key-md5)?)$",
);

export function isChecksumHeader(name: string): boolean {
  return CHECKSUM.test(name);
}

export function isMetadataHeader(name: string): boolean {
  return name.startsWith("x-amz-meta-");
}

/** Whether a function may set this header on both GET and HEAD. The name is in lower case. */
export function isObjectHeader(name: string): boolean {
  return STANDARD.has(name) || AMAZON.test(name) || isChecksumHeader(name);
}
