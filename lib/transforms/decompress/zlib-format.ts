import type { ByteReader } from "../../bytes/byte-reader.ts";
import { corrupt, truncated, unsupported } from "./codec.ts";
import type { Engine } from "./zlib-handle.ts";

/** A format that one of node:zlib's engines decodes. */
export interface ZlibFormat {
  name: string;
  createEngine(options: { chunkSize: number }): Engine;
  /** The flush mode that tells the engine that its input has ended. Default: `Z_FINISH`. */
  finishFlush?: number;
  /** Runs before each stream, with at least one byte to read. */
  beforeStream?(reader: ByteReader): Promise<void>;
  afterStream?(reader: ByteReader): Promise<unknown>;
  /** For an engine whose errors are not zlib's. */
  explain?(error: NodeJS.ErrnoException): Error;
}

export function explain({ name, explain: explainOwn }: ZlibFormat, error: NodeJS.ErrnoException): Error {
  if (explainOwn) return explainOwn(error);
  if (error.code === "Z_BUF_ERROR") return truncated(name);
  if (error.code === "Z_NEED_DICT") return unsupported(name, "a preset dictionary");
  if (error.code === "Z_MEM_ERROR" || error.code?.includes("ALLOC")) return new Error(`${name} ran out of memory`);
  if (error.message === "incorrect data check") return corrupt(name, "its checksum does not match");
  if (error.message === "incorrect length check") return corrupt(name, "its stated length does not match");
  if (error.message === "incorrect header check") return corrupt(name, `it holds bytes that are not ${name} data`);
  return corrupt(name, `its data is damaged (${error.message.toLowerCase()})`);
}
