// Drives node:zlib, which by itself ignores whatever follows the end of a stream.
import type { Transform } from "node:stream";
import type { Zlib } from "node:zlib";
import { ByteReader } from "../../bytes/byte-reader.ts";
import type { Bytes } from "../../bytes/bytes.ts";
import { corrupt, truncated, unsupported } from "./codec.ts";

/** Each chunk is a trip to the thread pool; Node's default of 16 KiB halves the speed. */
const CHUNK_BYTES = 256 * 1024;

export type Engine = Transform & Zlib;

export interface ZlibFormat {
  name: string;
  createEngine(options: { chunkSize: number }): Engine;
  /** Runs before each stream, with at least one byte to read. */
  beforeStream?(reader: ByteReader): Promise<void>;
  afterStream?(reader: ByteReader): Promise<void>;
  /** For an engine whose errors are not zlib's. */
  explain?(error: NodeJS.ErrnoException): Error;
}

/** Decodes one stream after another until the input ends. */
export async function* decodeStreams(input: Bytes, format: ZlibFormat): Bytes {
  const reader = new ByteReader(input);
  try {
    if (await reader.atEnd()) throw truncated(format.name);
    do {
      await format.beforeStream?.(reader);
      yield* decodeStream(reader, format);
      await format.afterStream?.(reader);
    } while (!(await reader.atEnd()));
  } finally {
    await reader.close();
  }
}

/** Leaves `reader` just behind the stream. Never reads in the background, so it can be closed at any yield. */
async function* decodeStream(reader: ByteReader, format: ZlibFormat): Bytes {
  const engine = format.createEngine({ chunkSize: CHUNK_BYTES });
  const start = reader.position;
  const unconsumed = (): number => reader.position - start - engine.bytesWritten;
  let lastInput: Buffer | undefined;
  let resume: (() => void) | undefined;
  const wake = (): void => resume?.();
  engine.on("readable", wake).on("end", wake).on("error", wake);
  try {
    while (!engine.readableEnded) {
      if (engine.errored) throw format.explain?.(engine.errored) ?? explain(format.name, engine.errored);
      const output: Buffer | null = engine.read();
      const hungry = !engine.writableEnded && engine.writableLength === 0 && unconsumed() === 0;
      // Feeding before yielding keeps the thread pool busy while the output is sent.
      if (hungry) {
        lastInput = await reader.readSome();
        if (lastInput) engine.write(lastInput, wake);
        else engine.end();
      }
      if (output) yield output;
      else if (!hungry)
        await new Promise<void>((resolve) => {
          resume = resolve;
        });
    }
    if (lastInput) reader.unread(lastInput.subarray(lastInput.length - unconsumed()));
  } finally {
    engine.destroy();
  }
}

function explain(format: string, error: NodeJS.ErrnoException): Error {
  if (error.code === "Z_BUF_ERROR") return truncated(format);
  if (error.code === "Z_NEED_DICT") return unsupported(format, "a preset dictionary");
  if (error.code === "Z_MEM_ERROR" || error.code?.includes("ALLOC")) return error;
  if (error.message === "incorrect data check") return corrupt(format, "its checksum does not match");
  if (error.message === "incorrect length check") return corrupt(format, "its stated length does not match");
  if (error.message === "incorrect header check") return corrupt(format, `it holds bytes that are not ${format} data`);
  return corrupt(format, `its data is damaged (${error.message.toLowerCase()})`);
}
