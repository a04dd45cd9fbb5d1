import { Counts } from "../api/counts.ts";
import type { AnyTransform } from "../api/transform.ts";
import { type Bytes, collect } from "../bytes/bytes.ts";
import { openLocally } from "../dev/run-locally.ts";
import type { RunOptions, RunResult } from "./run-transform.ts";

/** Where the chunk that holds this offset of the object ends. */
export type ChunkEnd = (offset: number) => number;

export function every(size: number): ChunkEnd {
  return (offset) => offset - (offset % size) + size;
}

export async function runInChunks(
  transform: AnyTransform,
  content: Buffer,
  { key = "file", caller = "test", payload = "", ...request }: RunOptions,
  chunkEnd: ChunkEnd,
): Promise<RunResult> {
  async function* range(start: number, end: number): Bytes {
    for (let at = start; at < Math.min(end, content.length); at = chunkEnd(at))
      yield content.subarray(at, Math.min(chunkEnd(at), end));
  }
  const counts = new Counts();
  const done = new AbortController();
  const described = {
    ...request,
    key,
    counts,
    caller: typeof caller === "string" ? { name: caller } : caller,
    payload: typeof payload === "string" ? payload : JSON.stringify(payload),
    requestHeaders: Object.fromEntries(
      Object.entries(request.requestHeaders ?? {}).map(([name, value]) => [name.toLowerCase(), value]),
    ),
  };
  try {
    const { input, output } = await openLocally(transform, { size: content.length, range }, described, done.signal);
    const body = await collect(output.body());
    return {
      body,
      get text(): string {
        return body.toString();
      },
      headers: output.headers,
      name: output.name,
      size: output.size,
      untouched: output.body === input.body,
      counts: Object.fromEntries(counts.entries()),
    };
  } finally {
    done.abort();
  }
}
