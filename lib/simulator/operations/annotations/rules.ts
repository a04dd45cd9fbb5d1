import { isUtf8 } from "node:buffer";
import { S3Error } from "../../../s3/error.ts";
import type { Exchange } from "../../exchange.ts";

export const MAX_ANNOTATIONS = 1000;
export const MAX_PAYLOAD_BYTES = 1024 ** 2;
const MAX_NAME_BYTES = 512;
// Marks are part of the letters of scripts such as Devanagari and Thai.
const NAME_TEXT = /^[\p{L}\p{M}\p{Nd}_.-]*$/u;
const NAME_RULE = "letters, digits, underscores, periods and hyphens";

export function requestedName({ query }: Exchange): string {
  const name = query.get("annotationName") ?? "";
  if (Buffer.byteLength(name) > MAX_NAME_BYTES)
    throw new S3Error("AnnotationNameTooLong", `The annotation name exceeds ${MAX_NAME_BYTES} bytes.`);
  if (!name || !NAME_TEXT.test(name))
    throw new S3Error("InvalidAnnotationName", `An annotation needs a name made of ${NAME_RULE}.`);
  if (/^(aws|s3)/i.test(name))
    throw new S3Error("InvalidAnnotationName", "An annotation name cannot start with aws or s3.");
  return name;
}

export function requestedPrefix({ query }: Exchange): string {
  const prefix = query.get("annotation-prefix") ?? "";
  if (Buffer.byteLength(prefix) <= MAX_NAME_BYTES && NAME_TEXT.test(prefix)) return prefix;
  throw new S3Error("InvalidPrefix", `An annotation prefix is at most ${MAX_NAME_BYTES} bytes of ${NAME_RULE}.`);
}

export function checkPayload(payload: Uint8Array): void {
  if (payload.length === 0) throw new S3Error("InvalidRequest", "An annotation's payload must be at least 1 byte.");
  if (!isUtf8(payload))
    throw new S3Error("UnsupportedMediaType", "The annotation payload is not valid UTF-8 text.", { status: 415 });
}

export function annotationsWithCustomerKey(): S3Error {
  return new S3Error("InvalidRequest", "Objects encrypted with SSE-C cannot have annotations.");
}
