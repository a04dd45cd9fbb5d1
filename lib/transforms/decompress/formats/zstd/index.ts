import { setImmediate } from "node:timers/promises";
import { ByteReader } from "../../../../bytes/byte-reader.ts";
import type { Bytes } from "../../../../bytes/bytes.ts";
import { checkWindow, type DecodeLimits, type Decoder, truncated } from "../../codec.ts";
import { BLOCK_HEADER_BYTES, frameWindowBytes, MAX_HEADER_BYTES } from "./frame-header.ts";
import { Libzstd } from "./libzstd.ts";
import { decodeNatively } from "./native.ts";

export const decode: Decoder = async function* (input: Bytes, limits: DecodeLimits): Bytes {
  const reader = new ByteReader(input);
  try {
    let libzstd: Libzstd | undefined;
    do {
      const start = await reader.peek(MAX_HEADER_BYTES + BLOCK_HEADER_BYTES);
      checkWindow("zstd", frameWindowBytes(start), limits);
      const native = decodeNatively(reader, start);
      if (native) {
        yield* heldOutput(libzstd);
        yield* native;
      } else {
        libzstd ??= new Libzstd();
        yield* decodeFrame(reader, libzstd);
      }
    } while (!(await reader.atEnd()));
    yield* heldOutput(libzstd);
  } finally {
    await reader.close();
  }
};

function heldOutput(libzstd: Libzstd | undefined): Buffer[] {
  const output = libzstd?.takeOutput();
  return output?.length ? [output] : [];
}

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
