import { ByteReader } from "../../../../bytes/byte-reader.ts";
import type { Bytes } from "../../../../bytes/bytes.ts";
import type { DecodeLimits, Decoder } from "../../codec.ts";
import { decodeHadoopBlocks } from "../../hadoop-blocks.ts";
import { decodeBlock } from "./block.ts";
import { ElementDecoder } from "./elements.ts";
import { decodeFramed, FRAMED_SIGNATURE } from "./framed.ts";
import { decodeXerial, XERIAL_SIGNATURE } from "./xerial.ts";

const HEAD_BYTES = 1024;
/** The most input that one byte of output can take: a literal with a four-byte length. */
const MAX_BYTES_PER_PLAIN_BYTE = 6;

export const decode: Decoder = async function* (input: Bytes, limits: DecodeLimits): Bytes {
  const reader = new ByteReader(input);
  try {
    const elements = new ElementDecoder(limits);
    const head = (await reader.peek(HEAD_BYTES)).toString("latin1");
    // Neither signature can start a valid raw block: each would open with a copy from before the start.
    if (head.startsWith(FRAMED_SIGNATURE)) yield* decodeFramed(reader);
    else if (head.startsWith(XERIAL_SIGNATURE)) yield* decodeXerial(reader, elements);
    else if (!isHadoop(head)) yield* decodeBlock(reader, elements);
    else yield* decodeHadoopBlocks("snappy", reader, (length) => decodeBlock(reader, elements, length));
  } finally {
    await reader.close();
  }
};

/** A Hadoop length starts with a small byte. Read as raw, that is the whole plain length, too short for this much input. */
function isHadoop(head: string): boolean {
  const first = head.charCodeAt(0);
  return first < 0x80 && head.length > 1 + first * MAX_BYTES_PER_PLAIN_BYTE;
}
