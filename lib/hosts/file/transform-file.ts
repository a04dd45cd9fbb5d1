import { open } from "node:fs/promises";
import { basename } from "node:path";
import { type Bytes, collect } from "../../bytes/bytes.ts";
import { readFileSpan, type Spool, spool } from "../../bytes/spool.ts";
import { holdBack, withholdLastChunk } from "../../bytes/whole.ts";
import { HOLD_BACK_BYTES } from "../../core/get.ts";
import { Counts } from "../../transform/counts.ts";
import { applyTransform } from "../../transform/stage.ts";
import type { AnyTransform, Input } from "../../transform/transform.ts";
import { decideVariant } from "../../transform/variant.ts";

export interface TransformFileOptions {
  payload?: string | undefined;
  query?: Record<string, string> | undefined;
  callerName?: string | undefined;
  /** Receives what the transform counts. */
  counts?: Counts | undefined;
}

function fileInput(key: string, { size, range }: Spool): Input {
  return {
    key,
    name: key,
    headers: { metadata: {} },
    size,
    body: () => range(0, size),
    peek: (length) => collect(range(0, length)),
    range,
    measure: async () => size,
  };
}

/** One transform's output for one local file. As over S3, an early failure comes before any bytes. */
export async function* transformFile(transform: AnyTransform, path: string, options: TransformFileOptions = {}): Bytes {
  const { payload = "", query = {}, callerName = "local" } = options;
  const { count } = options.counts ?? new Counts();
  const key = basename(path);
  const done = new AbortController();
  const { signal } = done;
  const file = await open(path);
  try {
    const stats = await file.stat();
    const content: Spool = stats.isFile()
      ? { size: stats.size, range: (start, end) => readFileSpan(file, start, Math.min(end, stats.size)) }
      : await spool(file.createReadStream({ autoClose: false }), signal);
    const variant = await decideVariant(transform, {
      key,
      caller: { name: callerName },
      headers: {},
      query,
      payload,
      signal,
    });
    const output = await applyTransform(transform, fileInput(key, content), { key, variant, payload, signal, count });
    const body = await holdBack(output.body(), HOLD_BACK_BYTES);
    if (body instanceof Uint8Array) yield body;
    else yield* withholdLastChunk(body);
  } finally {
    done.abort();
    await file.close();
  }
}
