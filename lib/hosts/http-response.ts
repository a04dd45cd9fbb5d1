import type { ObjectResponse } from "../core/request.ts";
import { toS3Error } from "../s3/error.ts";
import { errorXml } from "../s3/xml.ts";

export type HttpResponse = Omit<ObjectResponse, "status"> & { status: number };

/** A failure as S3 would send it. The answer to a HEAD has no body. */
export function errorResponse(failure: unknown, method: string, requestId: string): HttpResponse {
  const error = toS3Error(failure);
  const xml = Buffer.from(errorXml(error, requestId));
  return {
    status: error.status,
    headers: { ...error.headers, "content-type": "application/xml", "content-length": String(xml.length) },
    body: method === "HEAD" ? undefined : xml,
  };
}
