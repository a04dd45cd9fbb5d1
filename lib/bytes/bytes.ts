/** A stream of bytes. Whoever receives a chunk may keep it, so a producer never reuses or changes one. */
export type Bytes = AsyncIterable<Uint8Array>;

/** A span of bytes; `end` is exclusive. */
export interface ByteSpan {
  start: number;
  end: number;
}

/** The same memory, with Buffer's methods. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function joinChunks(chunks: readonly Uint8Array[]): Buffer {
  return chunks.length === 1 && chunks[0] ? asBuffer(chunks[0]) : Buffer.concat(chunks);
}

export async function* bytesOf(...chunks: Uint8Array[]): Bytes {
  yield* chunks;
}

/** Everything in memory: only for streams whose size is already bounded. */
export async function collect(bytes: Bytes): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of bytes) chunks.push(chunk);
  return joinChunks(chunks);
}

/** The bytes from `start` up to `end`. Stops reading its input there. */
export async function* slice(bytes: Bytes, start: number, end: number = Number.POSITIVE_INFINITY): Bytes {
  if (end <= start) return;
  let offset = 0;
  for await (const chunk of bytes) {
    if (offset + chunk.length > start)
      yield chunk.subarray(Math.max(0, start - offset), Math.min(chunk.length, end - offset));
    offset += chunk.length;
    if (offset >= end) return;
  }
}

/** The same bytes in blocks of exactly `size`, but for the last: what follows cannot depend on the input's chunking. */
export async function* inBlocks(bytes: Bytes, size: number): AsyncIterable<Buffer> {
  let parts: Uint8Array[] = [];
  let held = 0;
  for await (const chunk of bytes) {
    let at = 0;
    while (held + chunk.length - at >= size) {
      const next = at + size - held;
      parts.push(chunk.subarray(at, next));
      yield joinChunks(parts);
      parts = [];
      held = 0;
      at = next;
    }
    if (at < chunk.length) parts.push(chunk.subarray(at));
    held += chunk.length - at;
  }
  if (held > 0) yield joinChunks(parts);
}

/** The same bytes, with small chunks joined until they reach `size`. */
export async function* inChunksOfAtLeast(bytes: Bytes, size: number): Bytes {
  let parts: Uint8Array[] = [];
  let held = 0;
  for await (const chunk of bytes) {
    parts.push(chunk);
    held += chunk.length;
    if (held < size) continue;
    yield joinChunks(parts);
    parts = [];
    held = 0;
  }
  if (held > 0) yield joinChunks(parts);
}
