// This folder holds the byte streams that every other layer uses, and knows nothing of S3.
//
// - This file defines `Bytes`, and joins, slices and rechunks it.
// - byte-reader.ts, peekable.ts and spool.ts give exact reads, look-ahead and random access.
// - whole.ts keeps a failed stream from looking complete, and abortable.ts ends a wait on a signal.
// - semaphore.ts limits concurrency, and spare-cores.ts runs work on helper threads.
// - garbage.ts frees the chunks that a stream has left behind.

/** A stream of bytes. Whoever receives a chunk may keep it, so a producer never reuses or changes one. */
export type Bytes = AsyncIterable<Uint8Array>;

/** A span of bytes; `end` is exclusive. */
export interface ByteSpan {
  start: number;
  end: number;
}

/** Views the bytes as a Buffer, without copying. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function joinChunks(chunks: readonly Uint8Array[]): Buffer {
  return chunks.length === 1 && chunks[0] ? asBuffer(chunks[0]) : Buffer.concat(chunks);
}

export async function* bytesOf(...chunks: Uint8Array[]): Bytes {
  yield* chunks;
}

/** Reads a whole stream into memory. Use it only where the size is already bounded. */
export async function collect(bytes: Bytes): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of bytes) chunks.push(chunk);
  return joinChunks(chunks);
}

/** Yields the bytes from `start` up to `end`, and stops reading its input there. */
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

/** Rechunks into blocks of exactly `size`, except the last. The result does not depend on the input's chunking. */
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

/** Joins small chunks until they reach `size`. */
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
