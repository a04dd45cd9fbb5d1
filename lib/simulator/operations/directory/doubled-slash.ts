import type { IncomingMessage } from "node:http";
import type { Address } from "../../../s3/addressing.ts";
import { isDirectoryBucket } from "../../../s3/directory-buckets.ts";

/**
 * With an IP address as its endpoint, the JS SDK writes a directory bucket's path as `/bucket//key`.
 * From any other client, that path names a key that begins with a slash.
 */
export function withoutDoubledSlash({ bucket, key }: Address, { url = "", headers }: IncomingMessage): Address {
  if (!isDirectoryBucket(bucket) || !url.startsWith(`/${bucket}//`)) return { bucket, key };
  const presignedBySdk = url.includes("X-Amz-Signature=") && /[?&]x-id=/.test(url);
  const fromSdk = `${headers["user-agent"]} ${headers["x-amz-user-agent"]}`.includes("aws-sdk-js");
  return { bucket, key: fromSdk || presignedBySdk ? key.slice(1) : key };
}
