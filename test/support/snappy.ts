import { createRequire } from "node:module";

const snappyjs: { compress(bytes: Buffer): Buffer } = createRequire(import.meta.url)("snappyjs");

function split(bytes: Uint8Array, size: number) {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
}

function bigEndian(value: number) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function prefixedBlocks(bytes: Uint8Array, size: number) {
  return split(bytes, size)
    .map(snappyRaw)
    .flatMap((block) => [bigEndian(block.length), block]);
}

/** Bit by bit, so that it shares nothing with the decoder's. */
function maskedCrc32c(bytes: Uint8Array) {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (-(crc & 1) & 0x82f63b78);
  }
  return (((~crc >>> 15) | (~crc << 17)) + 0xa282ead8) >>> 0;
}

export function snappyRaw(bytes: Uint8Array): Buffer {
  return snappyjs.compress(Buffer.from(bytes));
}

export function snappyFramed(bytes: Uint8Array): Buffer {
  const chunks = split(bytes, 65_536).flatMap((plain) => {
    const block = snappyRaw(plain);
    const body = block.length < plain.length ? block : plain;
    const header = Buffer.alloc(8);
    header.writeUInt8(body === block ? 0 : 1);
    header.writeUIntLE(body.length + 4, 1, 3);
    header.writeUInt32LE(maskedCrc32c(plain), 4);
    return [header, body];
  });
  return Buffer.concat([Buffer.from("\xff\x06\0\0sNaPpY", "latin1"), ...chunks]);
}

/** Blocks of 256 KiB, each in chunks of 100 kB. */
export function snappyHadoop(bytes: Uint8Array): Buffer {
  if (bytes.length === 0) return bigEndian(0);
  return Buffer.concat(
    split(bytes, 262_144).flatMap((block) => [bigEndian(block.length), ...prefixedBlocks(block, 100_000)]),
  );
}

export function snappyXerial(bytes: Uint8Array): Buffer {
  return Buffer.concat([
    Buffer.from("\x82SNAPPY\0", "latin1"),
    bigEndian(1),
    bigEndian(1),
    ...prefixedBlocks(bytes, 32_768),
  ]);
}
