import { createInflate } from "node:zlib";
import type { Bytes } from "../../../../bytes/bytes.ts";
import type { Decoder } from "../../codec.ts";
import { decodeStreams } from "../../zlib-driver.ts";

export const decode: Decoder = (input: Bytes): Bytes =>
  decodeStreams(input, { name: "zlib", createEngine: createInflate });
