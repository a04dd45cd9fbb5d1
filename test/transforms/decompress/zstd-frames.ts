const hex = (text: string) => Buffer.from(text, "hex");

/** Made by the zstd program, with checksums. */
export const ZSTD_A = hex("28b52ffd0458290000414141410a590dbafd");
export const ZSTD_B = hex("28b52ffd045819000042420a7649cc2d");
export const ZSTD_LINES = hex(
  "28b52ffd0468cd020072050f10b0eb3f4fd79824449284a4243506ba12e6e5e4e3e2e1bfdfe78d8b898785836fbb4e9b96928e8a86be6e9b35850c11ee82e4181ef510394c3c6db128a811f0f4fd37f0e510126145980f3b9dbc85d56a59a140aa021cca281a",
);
export const LINES = Buffer.from(Array.from({ length: 40 }, (_, line) => `line ${line} of the log\n`).join(""));

export function skippableFrame(size: number) {
  const frame = Buffer.alloc(8 + size, 7);
  frame.writeUInt32LE(0x184d2a5e, 0);
  frame.writeUInt32LE(size, 4);
  return frame;
}

export function block(type: "raw" | "run" | "compressed", size: number, content: Uint8Array) {
  const header = Buffer.alloc(3);
  header.writeUIntLE((size << 3) | (["raw", "run", "compressed"].indexOf(type) << 1), 0, 3);
  return Buffer.concat([header, content]);
}

/** A frame with no checksum and no stated size. */
export function frame(windowLog: number, blocks: Buffer[]) {
  return Buffer.concat([hex("28b52ffd00"), Buffer.of((windowLog - 10) << 3), ...blocks, hex("010000")]);
}

export const zeroBlocks = (mebibytes: number): Buffer[] =>
  Array(mebibytes * 8).fill(block("run", 1 << 17, Buffer.of(0)));

export function storedFrame(bytes: Buffer) {
  const blocks = [];
  for (let at = 0; at < bytes.length; at += 100_000) {
    const part = bytes.subarray(at, at + 100_000);
    blocks.push(block("raw", part.length, part));
  }
  return frame(20, blocks);
}
