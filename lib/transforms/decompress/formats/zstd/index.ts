import { setImmediate } from "node:timers/promises";
import { ByteReader } from "../../../../bytes/byte-reader.ts";
import type { Bytes } from "../../../../bytes/bytes.ts";
import { checkWindow, type DecodeLimits, type Decoder, truncated } from "../../codec.ts";
import { frameWindowBytes, MAX_HEADER_BYTES } from "./frame-header.ts";
import { Libzstd } from "./libzstd.ts";

export const decode: Decoder = async function* (input: Bytes, limits: DecodeLimits): Bytes {
  const reader = new ByteReader(input);
  try {
    const libzstd = new Libzstd();
    do {
      checkWindow("zstd", frameWindowBytes(await reader.peek(MAX_HEADER_BYTES)), limits);
      yield* decodeFrame(reader, libzstd);
    } while (!(await reader.atEnd()));
    const rest = libzstd.takeOutput();
    if (rest.length > 0) yield rest;
  } finally {
    await reader.close();
  }
};

/** Yields only full buffers, so that many small frames do not make many small chunks. */
async function* decodeFrame(reader: ByteReader, libzstd: Libzstd): Bytes {
  do {
    // libzstd leaves a frame's last byte unread until all its output is out, so no input here means truncation.
    const chunk = await reader.readSome(libzstd.wantedBytes);
    if (!chunk) throw truncated("zstd");
    reader.unread(chunk.subarray(libzstd.push(chunk)));
    if (libzstd.outputIsFull) {
      yield libzstd.takeOutput();
      // Decoding holds the main thread: let sockets, timers and other requests have a turn.
      await setImmediate();
    }
  } while (!libzstd.frameEnded);
}
