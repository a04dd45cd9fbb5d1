import { open } from "node:fs/promises";
import { basename } from "node:path";
import type { Bytes } from "../../bytes/bytes.ts";
import { readFileSpan, type Spool, spool } from "../../bytes/spool.ts";
import { HOLD_BACK_BYTES, holdBack, withholdLastChunk } from "../../bytes/whole.ts";
import type { AnyTransform } from "../../transform/transform.ts";
import { type LocalRequest, openLocally } from "./open-locally.ts";

/** One transform's output for one local file. As over S3, an early failure comes before any bytes. */
export async function* transformFile(
  transform: AnyTransform,
  path: string,
  request: Partial<LocalRequest> = {},
): Bytes {
  const done = new AbortController();
  const file = await open(path);
  try {
    const stats = await file.stat();
    const content: Spool = stats.isFile()
      ? { size: stats.size, range: (start, end) => readFileSpan(file, start, Math.min(end, stats.size)) }
      : await spool(file.createReadStream({ autoClose: false }), done.signal);
    const described = { key: basename(path), lastModified: stats.mtime, ...request };
    const { output } = await openLocally(transform, content, described, done.signal);
    const body = await holdBack(output.body(), HOLD_BACK_BYTES);
    if (body instanceof Uint8Array) yield body;
    else yield* withholdLastChunk(body);
  } finally {
    done.abort();
    await file.close();
  }
}
