import { createRequire } from "node:module";
import { createCRC32 } from "hash-wasm";

const BLOCK_BYTES = 65_536;
const CASTAGNOLI = 0x82f63b78;

/** Snappy's framing format, with every block compressed. */
export async function* snappyFrames(plain: Buffer): AsyncIterable<Buffer> {
  const snappyjs: { compress(bytes: Buffer): Buffer } = createRequire(import.meta.url)("snappyjs");
  const crc32c = await createCRC32(CASTAGNOLI);
  yield Buffer.from("\xff\x06\0\0sNaPpY", "latin1");
  for (let at = 0; at < plain.length; at += BLOCK_BYTES) {
    const block = plain.subarray(at, at + BLOCK_BYTES);
    const packed = snappyjs.compress(block);
    const crc = Number.parseInt(crc32c.init().update(block).digest(), 16);
    const header = Buffer.alloc(8);
    header.writeUIntLE(packed.length + 4, 1, 3);
    header.writeUInt32LE((((crc >>> 15) | (crc << 17)) + 0xa282ead8) >>> 0, 4);
    yield Buffer.concat([header, packed]);
  }
}
