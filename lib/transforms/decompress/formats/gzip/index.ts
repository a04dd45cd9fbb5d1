import { createGunzip } from "node:zlib";
import type { ByteReader } from "../../../../bytes/byte-reader.ts";
import type { Bytes } from "../../../../bytes/bytes.ts";
import type { Decoder } from "../../codec.ts";
import { decodeStreams } from "../../zlib-driver.ts";

export const decode: Decoder = (input: Bytes): Bytes =>
  decodeStreams(input, { name: "gzip", createEngine: createGunzip, afterStream: skipPadding });

/** Block devices and tar pad with zeros. Node stops there, though another member may follow. */
async function skipPadding(reader: ByteReader): Promise<void> {
  for await (const chunk of reader.take()) {
    const end = chunk.findIndex((byte) => byte !== 0);
    if (end >= 0) return reader.unread(chunk.subarray(end));
  }
}
