import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";

export async function sha256(chunks: Iterable<Buffer> | AsyncIterable<Buffer>): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of chunks) hash.update(chunk);
  return hash.digest("hex");
}

/** Of the file's bytes, `times` over. */
export function fileSha256(path: string, times: number = 1): Promise<string> {
  async function* chunks(): AsyncIterable<Buffer> {
    for (let count = 0; count < times; count++) yield* createReadStream(path, { highWaterMark: 2 ** 20 });
  }
  return sha256(chunks());
}
