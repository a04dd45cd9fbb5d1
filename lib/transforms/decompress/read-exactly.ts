import type { ByteReader } from "../../bytes/byte-reader.ts";
import { truncated } from "./codec.ts";

export async function readExactly(format: string, reader: ByteReader, length: number): Promise<Buffer> {
  const bytes = await reader.read(length);
  if (bytes.length < length) throw truncated(format);
  return bytes;
}
