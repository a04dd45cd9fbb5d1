import type { Input } from "../../api/transform.ts";
import type { Bytes } from "../../bytes/bytes.ts";
import { S3Error } from "../../s3/error.ts";
import type { DecodeLimits, Decoder, Seek } from "./codec.ts";

const MIB = 1024 * 1024;
const GIB = 1024 * MIB;

export interface LimitOptions {
  /** The largest output. Default: 64 GiB. */
  maxOutputBytes?: number | undefined;
  /** The largest ratio of output to input, for outputs over 1 MiB. Default: 500, for outputs over 1 GiB. */
  maxExpansion?: number | undefined;
  /** The largest window, dictionary or block that a decoder may hold in memory. Default: 128 MiB. */
  maxWindowBytes?: number | undefined;
}

export interface Limits extends DecodeLimits {
  maxOutputBytes: number;
  maxExpansion: number;
  /** `maxExpansion` does not apply to an output of up to this size. */
  expansionFloorBytes: number;
  /** Whether the ratio is taken against the input read so far, or all of it. */
  expansionBasis: "read" | "whole";
}

export function resolveLimits({ maxOutputBytes, maxExpansion, maxWindowBytes }: LimitOptions): Limits {
  return {
    maxOutputBytes: maxOutputBytes ?? 64 * GIB,
    // Deflate cannot pass 1,032 to 1, so a higher default would stop no gzip or ZIP bomb.
    maxExpansion: maxExpansion ?? 500,
    // Honest but repetitive files reach any ratio, so the default waits long. A ratio that was asked for does not.
    expansionFloorBytes: maxExpansion === undefined ? GIB : MIB,
    // Under the low floor, a run of zeros at the start is no bomb. Past the high one, a large bomb must not run on.
    expansionBasis: maxExpansion === undefined ? "read" : "whole",
    maxWindowBytes: maxWindowBytes ?? 128 * MIB,
  };
}

export function checkOutput(outputBytes: number, inputBytes: number, limits: Limits): void {
  if (outputBytes > limits.maxOutputBytes) throw tooLarge(`${limits.maxOutputBytes} bytes`, "maxOutputBytes");
  if (outputBytes > limits.expansionFloorBytes && outputBytes > inputBytes * limits.maxExpansion)
    throw tooLarge(`${limits.maxExpansion} times its size`, "maxExpansion");
}

export async function* decodeWithinLimits(decode: Decoder, input: Input, limits: Limits, seek?: Seek): Bytes {
  let read = 0;
  let written = 0;
  async function* countedBody(): Bytes {
    for await (const chunk of input.body()) {
      read += chunk.length;
      yield chunk;
    }
  }
  for await (const chunk of decode(countedBody(), limits, seek)) {
    written += chunk.length;
    checkOutput(written, limits.expansionBasis === "whole" ? (input.size ?? read) : read, limits);
    yield chunk;
  }
}

function tooLarge(amount: string, option: string): S3Error {
  const message = `This object decompresses to more than ${amount}, which is the limit (${option}).`;
  return new S3Error("EntityTooLarge", message, { permanent: true });
}
