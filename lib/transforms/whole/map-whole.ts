import { constants } from "node:buffer";
import * as z from "zod/mini";
import { type Bytes, bytesOf, inBlocks } from "../../bytes/bytes.ts";
import { S3Error } from "../../s3/error.ts";
import { type Hooks, hooksShape } from "../../transform/hooks.ts";
import { parseOptions } from "../../transform/options.ts";
import { TextCodec } from "../../transform/text-codec.ts";
import type { Context, Input, Output, Transform } from "../../transform/transform.ts";

export interface MapWholeOptions<Variant = undefined> extends Hooks<Variant> {
  /** A larger input is refused. Default: 64 MiB. */
  maxBytes?: number | undefined;
}

const OUTPUT_BLOCK_BYTES = 256 * 1024;

/** Rewrites an object that is held in memory whole. Text that `map` returns is written as UTF-8. */
export function mapBytes<Variant = undefined>(
  map: (bytes: Buffer, context: Context<Variant>) => Uint8Array | string | Promise<Uint8Array | string>,
  options: MapWholeOptions<Variant> = {},
): Transform<Variant> {
  if (typeof map !== "function") throw new TypeError("mapBytes takes a function from the bytes to the new bytes.");
  return mapWhole("mapBytes", constants.MAX_LENGTH, options, async (bytes, context) => {
    const chunks: Uint8Array[] = [];
    for await (const chunk of bytes) chunks.push(chunk);
    // Always a copy, so that `map` may change it in place.
    const result = await map(Buffer.concat(chunks), context);
    if (typeof result === "string") return Buffer.from(result);
    if (result instanceof Uint8Array) return result;
    throw new TypeError("mapBytes: the function must return bytes or a string.");
  });
}

/** Rewrites a text that is held in memory whole. The encoding and the BOM stay as they were. */
export function mapText<Variant = undefined>(
  map: (text: string, context: Context<Variant>) => string | Promise<string>,
  options: MapWholeOptions<Variant> = {},
): Transform<Variant> {
  if (typeof map !== "function") throw new TypeError("mapText takes a function from the text to the new text.");
  return mapWhole("mapText", constants.MAX_STRING_LENGTH, options, async (bytes, context) => {
    const codec = new TextCodec();
    let text = "";
    for await (const piece of codec.decode(bytes)) text += piece;
    const result = await map(text, context);
    if (typeof result !== "string") throw new TypeError("mapText: the function must return a string.");
    return codec.encode(result);
  });
}

function mapWhole<Variant>(
  name: string,
  ceiling: number,
  options: MapWholeOptions<Variant>,
  rewrite: (bytes: Bytes, context: Context<Variant>) => Promise<Uint8Array>,
): Transform<Variant> {
  const limit = z.optional(z.int().check(z.positive(), z.lte(ceiling)));
  parseOptions(name, z.strictObject({ ...hooksShape(), maxBytes: limit }), options);
  const { maxBytes = 64 * 2 ** 20, settings, ...hooks } = options;
  return {
    ...hooks,
    name,
    settings: { maxBytes, settings },
    async open(input: Input, context: Context<Variant>): Promise<Output> {
      const output = await rewrite(withinLimit(input, maxBytes), context);
      return { size: output.length, body: () => inBlocks(bytesOf(output), OUTPUT_BLOCK_BYTES) };
    },
  };
}

async function* withinLimit(input: Input, maxBytes: number): Bytes {
  const check = (size: number): void => {
    if (size <= maxBytes) return;
    const message = `This object has over ${maxBytes} bytes, the most that this function reads whole (maxBytes).`;
    throw new S3Error("EntityTooLarge", message, { permanent: true });
  };
  check(input.size ?? 0);
  let size = 0;
  for await (const chunk of input.body()) {
    size += chunk.length;
    check(size);
    yield chunk;
  }
}
