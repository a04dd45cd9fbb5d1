// RFC 8878, section 3.1.1.2.
import type { ByteReader } from "../../../../bytes/byte-reader.ts";
import type { Bytes } from "../../../../bytes/bytes.ts";
import { truncated } from "../../codec.ts";
import { BLOCK_HEADER_BYTES, blockAt, type FrameLayout } from "./frame-header.ts";

/** One whole frame, still compressed, found by its blocks' headers. Leaves `reader` just behind it. */
export async function* frameBytes(reader: ByteReader, { headerBytes, checksumBytes }: FrameLayout): Bytes {
  /** From the reader's position to the next block or, after the last, to the frame's end. */
  let ahead = headerBytes;
  let sawLast = false;
  while (ahead > 0 || !sawLast) {
    const chunk = await reader.readSome();
    if (!chunk) throw truncated("zstd");
    while (!sawLast && ahead < chunk.length) {
      let header = chunk.subarray(ahead, ahead + BLOCK_HEADER_BYTES);
      const missing = BLOCK_HEADER_BYTES - header.length;
      if (missing > 0) header = Buffer.concat([header, await reader.peek(missing)]);
      if (header.length < BLOCK_HEADER_BYTES) throw truncated("zstd");
      const { isLast, bytes } = blockAt(header, 0);
      ahead += BLOCK_HEADER_BYTES + bytes + (isLast ? checksumBytes : 0);
      sawLast = isLast;
    }
    const part = chunk.subarray(0, ahead);
    reader.unread(chunk.subarray(part.length));
    ahead -= part.length;
    yield part;
  }
}
