import { collect } from "../../lib/bytes/bytes.ts";
import { openLocally } from "../../lib/hosts/file/open-locally.ts";
import { Counts } from "../../lib/transform/counts.ts";
import { inChunks } from "./bytes.ts";

/** Runs a transform on bytes in memory, fed in chunks of `chunkSize`. */
export async function runTransform(transform, content, { chunkSize = 65_536, ...options } = {}) {
  const bytes = Buffer.from(content);
  const counts = new Counts();
  const done = new AbortController();
  const source = { size: bytes.length, range: (start, end) => inChunks(bytes.subarray(start, end), chunkSize) };
  const request = { caller: { name: "test" }, ...options, key: options.key ?? "file", counts };
  try {
    const { input, output } = await openLocally(transform, source, request, done.signal);
    const { headers, name, size } = output;
    const body = await collect(output.body());
    return {
      body,
      counts: Object.fromEntries(counts.entries()),
      headers,
      name,
      size,
      untouched: output.body === input.body,
    };
  } finally {
    done.abort();
  }
}
