import type { ByteReader } from "../../../../bytes/byte-reader.ts";
import type { Bytes } from "../../../../bytes/bytes.ts";
import { corrupt, unsupported } from "../../codec.ts";
import { readExactly } from "../../read-exactly.ts";
import { decodeBlock } from "./block.ts";
import type { ElementDecoder } from "./elements.ts";

export const XERIAL_SIGNATURE = "\x82SNAPPY\0";
/** Version 1, in either byte order: writers differ. */
const READABLE_VERSIONS = [1, 0x01000000];

/** snappy-java's container, which Kafka and Spark write: a header, then length-prefixed blocks. */
export async function* decodeXerial(reader: ByteReader, elements: ElementDecoder): Bytes {
  while (!(await reader.atEnd())) {
    const word = await readExactly("snappy", reader, 4);
    const length = word.readInt32BE();
    // A header, the first or that of a concatenated stream, reads as a negative length.
    if (length < 0) checkHeader(Buffer.concat([word, await readExactly("snappy", reader, 12)]));
    else yield* decodeBlock(reader, elements, length);
  }
}

function checkHeader(header: Buffer): void {
  if (!header.toString("latin1").startsWith(XERIAL_SIGNATURE)) throw corrupt("snappy", "a xerial header is invalid");
  const version = header.readUInt32BE(12);
  if (!READABLE_VERSIONS.includes(version)) throw unsupported("snappy", `version ${version} of the xerial container`);
}
