// Pages are many and small, and a new WebAssembly instance costs more than decoding one, so the last is kept.
import { checkWindow, truncated } from "../../decompress/codec.ts";
import { frameWindowBytes } from "../../decompress/formats/zstd/frame-header.ts";
import { Libzstd } from "../../decompress/formats/zstd/libzstd.ts";
import { MAX_PAGE_BYTES } from "./errors.ts";

/** An instance's memory never shrinks. */
const MAX_KEPT_WINDOW_BYTES = 8 * 2 ** 20;

let idle: Libzstd | undefined;

export function* decodeZstdPage(stored: Buffer): Iterable<Buffer> {
  const libzstd = idle ?? new Libzstd();
  idle = undefined;
  let largestWindow = 0;
  for (let at = 0; at < stored.length; ) {
    largestWindow = Math.max(largestWindow, frameWindowBytes(stored.subarray(at)));
    checkWindow("zstd", largestWindow, { maxWindowBytes: MAX_PAGE_BYTES });
    do {
      if (at === stored.length) throw truncated("zstd");
      at += libzstd.push(stored.subarray(at, at + libzstd.wantedBytes));
      if (libzstd.outputIsFull) yield libzstd.takeOutput();
    } while (!libzstd.frameEnded);
  }
  yield libzstd.takeOutput();
  if (largestWindow <= MAX_KEPT_WINDOW_BYTES) idle = libzstd;
}
