import { xxhash32 } from "hash-wasm";

async function javaBlock(token: number, data: Buffer, plain: Buffer) {
  const header = Buffer.alloc(21);
  header.write("LZ4Block");
  header[8] = token;
  header.writeUInt32LE(data.length, 9);
  header.writeUInt32LE(plain.length, 13);
  if (plain.length > 0) header.writeUInt32LE(Number.parseInt(await xxhash32(plain, 0x9747b28c), 16) & 0xfffffff, 17);
  return Buffer.concat([header, data]);
}

/** As lz4-java's LZ4BlockOutputStream lays it out: a compressed block of five literals, a stored block, and the end. */
export async function javaBlocks(plain: Buffer) {
  const [first, rest, none] = [plain.subarray(0, 5), plain.subarray(5), Buffer.alloc(0)];
  const literals = Buffer.concat([Buffer.of(0x50), first]);
  return Buffer.concat([
    await javaBlock(0x25, literals, first),
    await javaBlock(0x15, rest, rest),
    await javaBlock(0x15, none, none),
  ]);
}
