import type { ByteReader } from "../../bytes/byte-reader.ts";

/** Skips zeros, and gives their number. */
export async function skipPadding(reader: ByteReader): Promise<number> {
  const start = reader.position;
  for (let chunk = await reader.readSome(); chunk; chunk = await reader.readSome()) {
    const end = chunk.findIndex((byte) => byte !== 0);
    if (end < 0) continue;
    reader.unread(chunk.subarray(end));
    break;
  }
  return reader.position - start;
}
