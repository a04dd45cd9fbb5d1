import { brotliCompressSync, brotliDecompressSync } from "node:zlib";
import { Lexicon } from "./lexicon.ts";

export const WEIGHT_BITS = 17;
const VERSION = 2;
const HEADER_BYTES = 5;
/** Weights are stored in a byte each, in steps of this size. */
const STEP = 1 / 16;

export interface Model {
  lexicon: Lexicon;
  weights: Float32Array;
}

/**
 * The version, the number of words, then six planes with a byte for each word (three for the distance from the key
 * before, three for its traits), then the weights. Planes compress better than records.
 */
export function encodeModel(keys: Int32Array, traits: Int32Array, weights: Float32Array): string {
  const steps = keys.map((key, at) => key - (keys[at - 1] ?? 0));
  const plane = (values: Iterable<number>, shift: number): Uint8Array => Uint8Array.from(values, (n) => n >> shift);
  const header = Buffer.alloc(HEADER_BYTES, VERSION);
  header.writeUInt32LE(keys.length, 1);
  const rounded = Uint8Array.from(weights, (weight) => Math.max(-127, Math.min(127, Math.round(weight / STEP))));
  const planes = [steps, traits].flatMap((values) => [0, 8, 16].map((shift) => plane(values, shift)));
  return brotliCompressSync(Buffer.concat([header, ...planes, rounded])).toString("base64");
}

export function decodeModel(base64: string): Model {
  const bytes = brotliDecompressSync(Buffer.from(base64, "base64"));
  if (bytes[0] !== VERSION) throw new Error(`The name model has version ${bytes[0]}, not ${VERSION}: train it again.`);
  const count = bytes.readUInt32LE(1);
  const byte = (plane: number, at: number): number => bytes[HEADER_BYTES + plane * count + at] as number;
  const keys = new Int32Array(count);
  const traits = new Int32Array(count);
  for (let at = 0, key = 0; at < count; at++) {
    key += byte(0, at) | (byte(1, at) << 8) | (byte(2, at) << 16);
    keys[at] = key;
    traits[at] = byte(3, at) | (byte(4, at) << 8) | (byte(5, at) << 16);
  }
  const weights = new Float32Array(bytes.length - HEADER_BYTES - 6 * count);
  for (let at = 0; at < weights.length; at++) weights[at] = ((byte(6, at) << 24) >> 24) * STEP;
  return { lexicon: new Lexicon(keys, traits), weights };
}
