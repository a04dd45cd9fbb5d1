import { type Bytes, bytesOf } from "../bytes/bytes.ts";
import { headersFromEntries } from "../transform/object-headers.ts";
import { detectFormat } from "../transforms/decompress/detect.ts";
import { loadDecoder } from "../transforms/decompress/format.ts";
import { resolveLimits } from "../transforms/decompress/limits.ts";
import type { HeaderValues, Preview } from "./api.ts";
import { previewBody, readStart, type Start } from "./preview-body.ts";

/** Decoding stops where reading would, so a bomb costs no more than any other object. */
export async function previewCompression(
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
