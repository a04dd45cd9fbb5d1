import type { ByteReader } from "../../../bytes/byte-reader.ts";
import type { Bytes } from "../../../bytes/bytes.ts";
import { truncated } from "../codec.ts";
import { readExactly } from "../read-exactly.ts";
import { type LzmaDecoder, MAX_PACKET_BYTES } from "./decoder.ts";
import { START_BYTES } from "./range-decoder.ts";

const PIECE_BYTES = 64 * 1024;

/**
 * Decodes bare LZMA data, as `.lzma` and `.lz` files hold it, and leaves `reader` just behind it. The data ends at its
 * end mark. If its `size` is known, the mark may be missing.
 */
export async function* decodeLzmaStream(format: string, reader: ByteReader, lzma: LzmaDecoder, size?: number): Bytes {
  const { dictionary, coder } = lzma;
  if (!coder.begin(await readExactly(format, reader, START_BYTES))) throw lzma.damaged();
  let missing = size ?? Number.POSITIVE_INFINITY;
  const endsWithoutMark = (): boolean => missing === 0 && lzma.owedBytes === 0 && coder.isFinished;
  while (!lzma.sawEndMark && !endsWithoutMark()) {
    const { piece, inputStop } = await readPiece(reader);
    // With nothing missing, there is room for one byte, so that the next packet is read. It must be the mark.
    const stop = dictionary.reserve(Math.max(missing, 1));
    const start = dictionary.end;
    coder.feed(piece);
    try {
      lzma.run(stop, inputStop);
    } catch (error) {
      if (coder.at <= piece.length) throw error;
    }
    if (coder.at > piece.length) throw truncated(format);
    reader.unread(piece.subarray(coder.at));
    missing -= dictionary.end - start;
    if (missing < 0) throw lzma.damaged();
    if (dictionary.end > start) yield dictionary.since(start);
  }
  if (!coder.isFinished || (size !== undefined && missing > 0)) throw lzma.damaged();
}

/** A packet may begin up to `inputStop`, and so never runs past the piece unless the input ends there. */
async function readPiece(reader: ByteReader): Promise<{ piece: Buffer; inputStop: number }> {
  let piece = (await reader.readSome(PIECE_BYTES)) ?? Buffer.alloc(0);
  if (piece.length < MAX_PACKET_BYTES) piece = Buffer.concat([piece, await reader.read(2 * MAX_PACKET_BYTES)]);
  return { piece, inputStop: piece.length < MAX_PACKET_BYTES ? piece.length : piece.length - MAX_PACKET_BYTES };
}
