import type { ListedObject } from "../s3/listing.ts";
import { sha256Hex } from "../s3/sigv4.ts";

/** Names an output by everything that it depends on, and that a listing knows too. */
export function outputId(
  fingerprint: string,
  sourceId: string,
  object: Pick<ListedObject, "key" | "etag" | "size" | "lastModified">,
  payload: string,
  variant: unknown,
): string {
  // HEAD gives whole seconds and a listing may give more; some stores quote the ETag in only one of them.
  const state = [
    object.key,
    object.etag.replaceAll('"', ""),
    object.size,
    Math.floor(object.lastModified.getTime() / 1000),
  ];
  return sha256Hex(JSON.stringify([fingerprint, sourceId, state, payload, { variant }]));
}

/** The suffix marks it as a one-part upload's, since rclone checks a bare 32-digit ETag as the content's MD5. */
export function outputEtag(id: string, contentHash?: string): string {
  return `"${(contentHash ? sha256Hex(id + contentHash) : id).slice(0, 32)}-1"`;
}
