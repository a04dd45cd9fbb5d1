import { createHash } from "node:crypto";
import { ByteReader } from "../bytes/byte-reader.ts";
import type { Bytes } from "../bytes/bytes.ts";
import { S3Error } from "./error.ts";
import { sha256Hex } from "./sigv4.ts";
import type { ChunkVerifier } from "./verify-signature.ts";

const MAX_LINE_BYTES = 1024;
const MAX_TRAILER_LINES = 16;

function incomplete(reason: string): S3Error {
  return new S3Error("IncompleteBody", `The aws-chunked body is not valid: ${reason}.`);
}

/** The payload inside aws-chunked framing. Fills `trailers` at the end. Nothing is proven until it ends cleanly. */
export async function* decodeAwsChunked(
  framed: Bytes,
  trailers: Record<string, string>,
  verifier?: ChunkVerifier,
): Bytes {
  const reader = new ByteReader(framed);
  try {
    for (;;) {
      const { size, signature } = await readChunkHeader(reader);
      const hash = verifier && createHash("sha256");
      const end = reader.position + size;
      for await (const piece of reader.take(size)) {
        hash?.update(piece);
        yield piece;
      }
      if (reader.position < end) throw incomplete("it ends inside a chunk");
      if (hash) verifier.chunk(hash.digest("hex"), signature);
      if (size === 0) break;
      if ((await readLine(reader)) !== "") throw incomplete("a chunk does not end where its size says");
    }
    await readTrailers(reader, trailers, verifier);
  } finally {
    await reader.close();
  }
}

async function readChunkHeader(reader: ByteReader): Promise<{ size: number; signature: string }> {
  const line = await readLine(reader);
  if (line === undefined) throw incomplete("it ends before its final chunk");
  const [, size, signature = ""] = /^([0-9a-f]{1,12})(?:;chunk-signature=(\S*))?$/i.exec(line) ?? [];
  if (!size) throw incomplete("a chunk does not begin with its size");
  return { size: Number.parseInt(size, 16), signature };
}

async function readTrailers(
  reader: ByteReader,
  trailers: Record<string, string>,
  verifier?: ChunkVerifier,
): Promise<void> {
  let signed = "";
  let signature = "";
  for (let count = 0, line = await readLine(reader); line !== undefined; line = await readLine(reader)) {
    if (++count > MAX_TRAILER_LINES) throw incomplete("too much follows its final chunk");
    if (line === "") continue;
    const colon = line.indexOf(":");
    if (colon < 1) throw new S3Error("MalformedTrailerError", "A trailer is not of the form name:value.");
    const [name, value] = [line.slice(0, colon).toLowerCase(), line.slice(colon + 1).trim()];
    if (name === "x-amz-trailer-signature") signature = value;
    else {
      trailers[name] = value;
      signed += `${name}:${value}\n`;
    }
  }
  if (signed) verifier?.trailer(sha256Hex(signed), signature);
}

/** A line without its end; `undefined` at the end of the stream. */
async function readLine(reader: ByteReader): Promise<string | undefined> {
  let line = "";
  while (line.length < MAX_LINE_BYTES) {
    const piece = await reader.readSome(MAX_LINE_BYTES - line.length);
    if (!piece) return line || undefined;
    const end = piece.indexOf(0x0a);
    if (end >= 0) {
      reader.unread(piece.subarray(end + 1));
      return (line + piece.toString("latin1", 0, end)).replace(/\r$/, "");
    }
    line += piece.toString("latin1");
  }
  throw incomplete(`a line is longer than ${MAX_LINE_BYTES} bytes`);
}
