import type { ByteReader } from "../../../../bytes/byte-reader.ts";
import type { Bytes } from "../../../../bytes/bytes.ts";
import { corrupt, truncated } from "../../codec.ts";
import type { WindowMemory } from "../../window-memory.ts";
import type { ElementDecoder } from "./elements.ts";

const PIECE_BYTES = 64 * 1024;
const MAX_LENGTH_BYTES = 5;

/** Streams the block in the reader's next `compressedLength` bytes; with no length, the block is all that is left. */
export async function* decodeBlock(
  reader: ByteReader,
  elements: ElementDecoder,
  compressedLength: number = Number.POSITIVE_INFINITY,
  memory?: WindowMemory,
): Bytes {
  const end = reader.position + compressedLength;
  const readPiece = (): Promise<Buffer> => reader.read(Math.min(PIECE_BYTES, end - reader.position));
  const endedEarly = (): Error =>
    reader.position < end ? truncated("snappy") : corrupt("snappy", "a block is shorter than it declares");

  let piece = await readPiece();
  const header = parseLength(piece);
  if (!header) throw endedEarly();
  piece = piece.subarray(header.size);
  await memory?.admit(elements.historyBytes, header.length);
  elements.begin(header.length);
  while (elements.missing > 0) {
    const output = elements.decode(piece);
    piece = piece.subarray(elements.consumed);
    if (output.length > 0) yield output;
    else {
      const more = await readPiece();
      if (more.length === 0) throw endedEarly();
      piece = piece.length > 0 ? Buffer.concat([piece, more]) : more;
    }
  }
  if (piece.length > 0 || (await readPiece()).length > 0) throw corrupt("snappy", "a block has trailing bytes");
  if (Number.isFinite(end) && reader.position < end) throw truncated("snappy");
}

/** The varint that opens a block; `undefined` if `bytes` ends inside it. */
export function parseLength(bytes: Buffer): { length: number; size: number } | undefined {
  let length = 0;
  for (const [index, byte] of bytes.subarray(0, MAX_LENGTH_BYTES).entries()) {
    length += (byte & 0x7f) * 2 ** (7 * index);
    if (byte < 0x80 && length < 2 ** 32) return { length, size: index + 1 };
  }
  if (bytes.length < MAX_LENGTH_BYTES) return undefined;
  throw corrupt("snappy", "a block's length is invalid");
}
