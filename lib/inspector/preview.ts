import { joinHeaders } from "../s3/incoming.ts";
import type { Preview } from "./api.ts";
import { previewBody, readStart } from "./preview-body.ts";
import { previewCompression } from "./preview-compression.ts";
import { readProblem, type S3Client, type S3Request } from "./s3-client.ts";

const BROKEN = { code: "IncompleteBody", message: "The response broke off before its end, so a reader gets an error." };

/** Makes a GetObject request, and reads only the start of its answer. `name` may tell how the answer is compressed. */
export async function preview(s3: S3Client, request: S3Request, name: string): Promise<Preview> {
  const started = performance.now();
  const elapsed = (): number => Math.round(performance.now() - started);
  const response = await s3.send(request);
  const { statusCode: status = 0 } = response;
  const { connection, "keep-alive": keepAlive, ...headers } = joinHeaders(response.rawHeaders);
  if (status >= 400)
    return { status, headers, size: null, error: await readProblem(response), milliseconds: elapsed() };
  const start = await readStart(response);
  const milliseconds = elapsed();
  const stated = headers["content-length"];
  const compression = await previewCompression(start, name, headers);
  return {
    status,
    headers,
    size: start.end === "whole" ? start.bytes.length : stated === undefined ? null : Number(stated),
    body: await previewBody(start),
    milliseconds,
    ...(start.end === "broken" && { error: BROKEN }),
    ...(compression && { compression }),
  };
}
