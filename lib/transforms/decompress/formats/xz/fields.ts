import { crc32 } from "node:zlib";
import type { ByteReader } from "../../../../bytes/byte-reader.ts";
import { corrupt, truncated } from "../../codec.ts";

export const CRC_BYTES = 4;

export function verifyHeader(header: Buffer): void {
  if (crc32(header.subarray(0, -CRC_BYTES)) !== header.readUInt32LE(header.length - CRC_BYTES))
    throw corrupt("xz", "a header does not match its checksum");
}

/** The zeros that bring `length` to a multiple of four. */
export function paddingAfter(length: number): Buffer {
  return Buffer.alloc((4 - (length % 4)) % 4);
}

export function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

export async function peekByte(reader: ByteReader): Promise<number> {
  const [byte] = await reader.peek(1);
  if (byte === undefined) throw truncated("xz");
  return byte;
}
