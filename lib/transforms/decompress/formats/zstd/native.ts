// Node's own libzstd, from 22.15 on, is faster than the WASM and runs off the main thread.
// It misses truncation and drops later frames, so it is only ever given one whole frame.
import zlib from "node:zlib";
import { ByteReader } from "../../../../bytes/byte-reader.ts";
import type { Bytes } from "../../../../bytes/bytes.ts";
import { decodeInPool } from "../../zlib-driver.ts";
import type { Engine } from "../../zlib-handle.ts";
import { explain, LARGEST_WINDOW_LOG } from "./errors.ts";
import { frameBytes } from "./frame-bytes.ts";
import { BLOCK_HEADER_BYTES, blockAt, frameLayout } from "./frame-header.ts";

const { createZstdDecompress } = zlib as { createZstdDecompress?: (options: object) => Engine };
const ZSTD_D_WINDOW_LOG_MAX = 100;
/** At zstd's speed, the driver's smaller chunks spend a sixth of the time on trips to the thread pool. */
const CHUNK_BYTES = 1024 * 1024;
/** A frame that starts with less may be one of a great many, and each would cost an engine. */
const MIN_FIRST_BLOCK_BYTES = 4096;

/** The output of the frame that begins with `start`, or `undefined` if that is better left to the WASM. */
export function decodeNatively(reader: ByteReader, start: Buffer): Bytes | undefined {
  const layout = frameLayout(start);
  if (!createZstdDecompress || !layout || start.length < layout.headerBytes + BLOCK_HEADER_BYTES) return undefined;
  const first = blockAt(start, layout.headerBytes);
  if (first.isLast || first.bytes < MIN_FIRST_BLOCK_BYTES) return undefined;
  const params = { [ZSTD_D_WINDOW_LOG_MAX]: LARGEST_WINDOW_LOG };
  return decodeInPool(new ByteReader(frameBytes(reader, layout)), {
    name: "zstd",
    createEngine: () => createZstdDecompress({ chunkSize: CHUNK_BYTES, params }),
    explain: (error) => (error.code?.startsWith("ZSTD_") && error.errno ? explain(error.errno) : error),
  });
}
