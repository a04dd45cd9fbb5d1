// RFC 8878, section 3.1.
import { corrupt, truncated } from "../../codec.ts";

export const MAX_HEADER_BYTES = 18;

const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC_PREFIX = 0x184d2a5;
const SINGLE_SEGMENT = 0x20;

/** The memory that the frame beginning with `header` needs for its window. */
export function frameWindowBytes(header: Buffer): number {
  if (header.length < 4) throw truncated("zstd");
  const magic = header.readUInt32LE(0);
  if (magic >>> 4 === SKIPPABLE_MAGIC_PREFIX) return 0;
  if (magic !== FRAME_MAGIC) throw corrupt("zstd", "it holds bytes that are not a zstd frame");
  if (header.length < 6) throw truncated("zstd");
  const descriptor = header.readUInt8(4);
  if (descriptor & SINGLE_SEGMENT) return singleSegmentSize(header, descriptor);
  const window = header.readUInt8(5);
  return 2 ** (10 + (window >> 3)) * (1 + (window & 7) / 8);
}

/** A single-segment frame states no window: its whole content is one. */
function singleSegmentSize(header: Buffer, descriptor: number): number {
  const dictionaryIdBytes = (1 << (descriptor & 3)) >> 1;
  const offset = 5 + dictionaryIdBytes;
  const length = 1 << (descriptor >> 6);
  if (header.length < offset + length) throw truncated("zstd");
  if (length === 8) return Number(header.readBigUInt64LE(offset));
  return header.readUIntLE(offset, length) + (length === 2 ? 256 : 0);
}
