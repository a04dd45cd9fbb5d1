import type { IncomingMessage, ServerResponse } from "node:http";
import { collect, slice } from "../../bytes/bytes.ts";
import { S3Error } from "../../s3/error.ts";
import { joinHeaders } from "../../s3/server/incoming.ts";
import { rawBody } from "../../s3/server/read-exchange.ts";
import { splitUrl } from "../../s3/uri.ts";

const MAX_BODY_BYTES = 6 * 2 ** 20;

/** A request as it came, with its whole body. */
export interface UrlRequest {
  method: string;
  path: string;
  query: string;
  headers: Record<string, string>;
  body: Buffer;
  sourceIp: string;
}

export async function readRequest(request: IncomingMessage, response: ServerResponse): Promise<UrlRequest> {
  const { path, query } = splitUrl(request.url ?? "/");
  const body = await collect(slice(rawBody(request, response), 0, MAX_BODY_BYTES + 1));
  if (body.length > MAX_BODY_BYTES)
    throw new S3Error("RequestEntityTooLargeException", "A request to Lambda holds at most 6 MB.", { status: 413 });
  const headers = joinHeaders(request.rawHeaders);
  return { method: request.method ?? "GET", path, query, headers, body, sourceIp: request.socket.remoteAddress ?? "" };
}
