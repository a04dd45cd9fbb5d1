import { headersFromEntries } from "../../api/object-headers.ts";
import { type Bytes, bytesOf } from "../../bytes/bytes.ts";
import { joinHeaders } from "../../s3/server/incoming.ts";
import { detectFormat } from "../../transforms/decompress/detect.ts";
import { loadDecoder } from "../../transforms/decompress/format.ts";
import { resolveLimits } from "../../transforms/decompress/limits.ts";
import type { HeaderValues, Preview } from "./api.ts";
import { previewBody, readStart, type Start } from "./preview-body.ts";
import { previewTable } from "./preview-table.ts";
import { readProblem, type SimulatorClient, type SimulatorRequest } from "./s3-client.ts";

/** Decoding stops where reading would, so a bomb costs no more than any other object. */
async function previewCompression(
  { bytes, end }: Start,
  name: string,
  headers: HeaderValues,
): Promise<Preview["compression"]> {
  const body = (): Bytes => bytesOf(bytes);
  const format = await detectFormat({
    key: name,
    name,
    headers: headersFromEntries(Object.entries(headers)),
    size: bytes.length,
    body,
    peek: async (length) => bytes.subarray(0, length),
    range: (start, stop) => bytesOf(bytes.subarray(start, stop)),
    measure: async () => bytes.length,
  }).catch(() => undefined);
  if (!format) return undefined;
  // A ZIP's directory is at its end.
  if (format === "zip") return { format };
  const decoded = await readStart((await loadDecoder(format))(body(), resolveLimits({})));
  if (decoded.end === "broken" && decoded.bytes.length === 0) return { format };
  return { format, decoded: await previewBody(end === "whole" ? decoded : { ...decoded, end }) };
}

const BROKEN = { code: "IncompleteBody", message: "The response broke off before its end, so a reader gets an error." };

/** Makes a GetObject request, and reads only the start of its answer. `name` may tell how the answer is compressed. */
export async function preview(s3: SimulatorClient, request: SimulatorRequest, name: string): Promise<Preview> {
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
    body: (await previewTable(s3, request, start)) ?? (await previewBody(start)),
    milliseconds,
    ...(start.end === "broken" && { error: BROKEN }),
    ...(start.end === "limit" && { stoppedReading: true }),
    ...(compression && { compression }),
  };
}
