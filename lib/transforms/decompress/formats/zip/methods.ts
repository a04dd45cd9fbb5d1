import { createInflateRaw } from "node:zlib";
import { type Decoder, unsupported } from "../../codec.ts";
import { decodeStreams } from "../../zlib-driver.ts";

const UNSUPPORTED_NAMES: Readonly<Record<number, string>> = { 1: "Shrink", 6: "Implode", 14: "LZMA", 98: "PPMd" };

/** The rarer decoders load only when an entry needs them. */
export async function decoderFor(method: number): Promise<Decoder> {
  switch (method) {
    case 0:
      return (stored) => stored;
    case 8:
      return (input) => decodeStreams(input, { name: "ZIP", createEngine: createInflateRaw });
    case 9:
      return (await import("./deflate64.ts")).inflate64;
    case 12:
      return (await import("../bzip2/index.ts")).decode;
    case 93:
      return (await import("../zstd/index.ts")).decode;
    case 95:
      return (await import("../xz/index.ts")).decode;
    default: {
      const name = UNSUPPORTED_NAMES[method];
      throw unsupported("ZIP", `compression method ${method}${name ? ` (${name})` : ""}`);
    }
  }
}
