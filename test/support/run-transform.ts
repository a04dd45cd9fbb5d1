import { collect } from "../../lib/bytes/bytes.ts";
import { Counts } from "../../lib/transform/counts.ts";
import { applyTransform } from "../../lib/transform/stage.ts";
import { decideVariant } from "../../lib/transform/variant.ts";
import { inChunks } from "./bytes.ts";

/** Runs a transform on bytes in memory, fed in chunks of `chunkSize`. */
export async function runTransform(transform, content, options = {}) {
  const {
    key = "file",
    query = {},
    requestHeaders = {},
    payload = "",
    chunkSize = 65_536,
    caller = { name: "test" },
  } = options;
  const bytes = Buffer.from(content);
  const counts = new Counts();
  const done = new AbortController();
  const { signal } = done;
  const input = {
    key,
    name: key,
    headers: { metadata: {}, ...options.headers },
    size: bytes.length,
    body: () => inChunks(bytes, chunkSize),
    peek: async (length) => bytes.subarray(0, length),
    range: (start, end) => inChunks(bytes.subarray(start, end), chunkSize),
    measure: async () => bytes.length,
  };
  try {
    const variant = await decideVariant(transform, { key, caller, headers: requestHeaders, query, payload, signal });
    const output = await applyTransform(transform, input, { key, variant, payload, signal, count: counts.count });
    const body = await collect(output.body());
    return {
      body,
      counts: Object.fromEntries(counts.entries()),
      headers: output.headers,
      name: output.name,
      size: output.size,
      untouched: output.body === input.body,
    };
  } finally {
    done.abort();
  }
}
