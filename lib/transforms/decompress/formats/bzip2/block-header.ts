import { corrupt, unsupported } from "../../codec.ts";
import type { BitReader } from "./bit-reader.ts";
import { HuffmanCode, MAX_CODE_BITS } from "./huffman.ts";

/** Twice what the most selectors and six of the least regular tables take. */
export const MAX_HEADER_BYTES = 64 * 1024;

export interface BlockHeader {
  crc: number;
  /** The row of the original text among its sorted rotations. */
  origin: number;
  /** The byte values that the block uses, ascending. */
  alphabet: number[];
  /** The code for each group of symbols. */
  groupCodes: HuffmanCode[];
}

export function readBlockHeader(bits: BitReader): BlockHeader {
  const crc = bits.readInt32();
  if (bits.read(1)) throw unsupported("bzip2", "randomised blocks (from bzip2 before 0.9.5)");
  const origin = bits.read(24);
  const alphabet = readFlags(bits).flatMap((high) => readFlags(bits).map((low) => high * 16 + low));
  const codeCount = bits.read(3);
  if (alphabet.length === 0 || codeCount < 2 || codeCount > 6) throw corrupt("bzip2", "a block's header is invalid");
  const selectors = readSelectors(bits, codeCount);
  const codes = Array.from({ length: codeCount }, () => readCode(bits, alphabet.length + 2));
  return { crc, origin, alphabet, groupCodes: selectors.map((selector) => codes[selector] as HuffmanCode) };
}

/** Which of the next 16 bits are set. */
function readFlags(bits: BitReader): number[] {
  const set: number[] = [];
  for (let index = 0; index < 16; index++) if (bits.read(1)) set.push(index);
  return set;
}

function readSelectors(bits: BitReader, codeCount: number): number[] {
  const recent = [0, 1, 2, 3, 4, 5];
  const selectors: number[] = [];
  for (let left = bits.read(15); left > 0; left--) {
    let rank = 0;
    while (bits.read(1)) if (++rank >= codeCount) throw corrupt("bzip2", "a block selects a table that it lacks");
    const selector = recent[rank] as number;
    for (; rank > 0; rank--) recent[rank] = recent[rank - 1] as number;
    recent[0] = selector;
    selectors.push(selector);
  }
  return selectors;
}

function readCode(bits: BitReader, symbolCount: number): HuffmanCode {
  const lengths: number[] = [];
  let length = bits.read(5);
  while (lengths.length < symbolCount) {
    if (length < 1 || length > MAX_CODE_BITS) throw corrupt("bzip2", "a Huffman table is invalid");
    if (bits.read(1)) length += bits.read(1) ? -1 : 1;
    else lengths.push(length);
  }
  return new HuffmanCode(lengths);
}
