// The decoder is XZ Embedded, by xz's own authors, as the WebAssembly that `xz-decompress` ships. That package's
// JavaScript holds one lock for the whole process, so a stalled reader would block every other: we drive the
// WebAssembly ourselves, one instance for each stream. It has no SHA-256 check, no BCJ or delta filter and no
// dictionary over 64 MiB (that of `xz -9`); those are refused by name.
import { ByteReader } from "../../../../bytes/byte-reader.ts";
import type { Bytes } from "../../../../bytes/bytes.ts";
import type { DecodeLimits, Decoder } from "../../codec.ts";
import { vettedStreams } from "./container.ts";
import { XzEngine } from "./engine.ts";

export const decode: Decoder = async function* (input: Bytes, limits: DecodeLimits): Bytes {
  const reader = new ByteReader(input);
  try {
    const engine = new XzEngine();
    for await (const piece of vettedStreams(reader, limits)) yield* engine.push(piece);
    engine.finish();
  } finally {
    await reader.close();
  }
};
