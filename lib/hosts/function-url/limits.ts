import type { Bytes } from "../../bytes/bytes.ts";
import { S3Error } from "../../s3/error.ts";
import type { HttpResponse } from "../shared/http-response.ts";

/** AWS says "200 MB". This is the smaller reading of it. */
const MAX_BODY_BYTES = 200_000_000;
/** The prelude must end within 16 KB. The rest of that is for its status, its delimiter and our own headers. */
const MAX_HEADER_BYTES = 15_000;

function tooLarge(size: string): S3Error {
  return new S3Error(
    "EntityTooLarge",
    `The response has ${size} bytes, and a Function URL streams at most 200 MB. Read the object in ranges.`,
  );
}

async function* cutAtLimit(body: Bytes): Bytes {
  let count = 0;
  for await (const chunk of body) {
    count += chunk.length;
    if (count > MAX_BODY_BYTES) throw tooLarge(`over ${MAX_BODY_BYTES}`);
    yield chunk;
  }
}

/** Throws if Lambda is known to be unable to carry this response. A body of unknown size fails once it proves so. */
export function withinLimits<Response extends HttpResponse>(response: Response): Response {
  const { headers, body } = response;
  if (JSON.stringify(headers).length > MAX_HEADER_BYTES)
    throw new S3Error("InvalidRequest", `A Function URL cannot send over ${MAX_HEADER_BYTES} bytes of headers.`);
  if (!body) return response;
  const size = headers["content-length"];
  if (size !== undefined && Number(size) > MAX_BODY_BYTES) throw tooLarge(size);
  return body instanceof Uint8Array ? response : { ...response, body: cutAtLimit(body) };
}
