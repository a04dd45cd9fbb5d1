import type { ByteReader } from "../../../../bytes/byte-reader.ts";
import { corrupt, truncated } from "../../codec.ts";

const MAX_CODE_BITS = 15;
/** More than the longest block header or match takes. */
const LOOKAHEAD_BYTES = 1024;
const CODE_LENGTH_ORDER: readonly number[] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/** A canonical Huffman code: how many codes each length has, and the symbols in the order of their codes. */
interface Code {
  counts: Uint16Array;
  symbols: Uint16Array;
}

export interface BlockCodes {
  literals: Code;
  distances: Code;
}

export function damaged(): Error {
  return corrupt("ZIP", "the entry's deflate64 data is damaged");
}

/** Reads bits without waiting, from a buffer that its user refills whenever it `isLow`. */
export class BitReader {
  readonly #reader: ByteReader;
  #bytes: Buffer = Buffer.alloc(0);
  #bitAt = 0;
  #ended = false;

  constructor(reader: ByteReader) {
    this.#reader = reader;
  }

  get bytesLeft(): number {
    return this.#bytes.length - ((this.#bitAt + 7) >> 3);
  }

  get isLow(): boolean {
    return !this.#ended && this.bytesLeft < LOOKAHEAD_BYTES;
  }

  async refill(): Promise<void> {
    if (!this.isLow) return;
    const more = await this.#reader.read(65_536);
    this.#ended = more.length < 65_536;
    this.#bytes = Buffer.concat([this.#bytes.subarray(this.#bitAt >> 3), more]);
    this.#bitAt &= 7;
  }

  /** At most 16 bits. */
  read(count: number): number {
    const value = this.#peek() & ((1 << count) - 1);
    this.#skip(count);
    return value;
  }

  alignToByte(): void {
    this.#skip(-this.#bitAt & 7);
  }

  readSymbol({ counts, symbols }: Code): number {
    let bits = this.#peek();
    // `rank` is the code's place among those of its length, and `passed` counts the shorter codes.
    for (let length = 1, rank = 0, passed = 0; length <= MAX_CODE_BITS; length++, bits >>= 1) {
      rank = (rank << 1) | (bits & 1);
      const count = counts[length] as number;
      if (rank < count) {
        this.#skip(length);
        return symbols[passed + rank] as number;
      }
      rank -= count;
      passed += count;
    }
    throw damaged();
  }

  #peek(): number {
    const at = this.#bitAt >> 3;
    const bytes = this.#bytes;
    return ((bytes[at] ?? 0) | ((bytes[at + 1] ?? 0) << 8) | ((bytes[at + 2] ?? 0) << 16)) >> (this.#bitAt & 7);
  }

  #skip(count: number): void {
    this.#bitAt += count;
    if (this.#bitAt > this.#bytes.length * 8) throw truncated("ZIP");
  }
}

let fixed: BlockCodes | undefined;

export function fixedCodes(): BlockCodes {
  fixed ??= {
    literals: buildCode(new Uint8Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280)),
    distances: buildCode(new Uint8Array(32).fill(5)),
  };
  return fixed;
}

export function readDynamicCodes(bits: BitReader): BlockCodes {
  const literalCount = bits.read(5) + 257;
  const lengths = new Uint8Array(literalCount + bits.read(5) + 1);
  const codeLengths = new Uint8Array(CODE_LENGTH_ORDER.length);
  for (const symbol of CODE_LENGTH_ORDER.slice(0, bits.read(4) + 4)) codeLengths[symbol] = bits.read(3);
  const lengthCode = buildCode(codeLengths);
  for (let at = 0; at < lengths.length; ) {
    const symbol = bits.readSymbol(lengthCode);
    const length = symbol < 16 ? symbol : symbol === 16 ? lengths[at - 1] : 0;
    const end = at + readRepeatCount(bits, symbol);
    if (length === undefined || end > lengths.length) throw damaged();
    lengths.fill(length, at, end);
    at = end;
  }
  return {
    literals: buildCode(lengths.subarray(0, literalCount)),
    distances: buildCode(lengths.subarray(literalCount)),
  };
}

function readRepeatCount(bits: BitReader, symbol: number): number {
  if (symbol < 16) return 1;
  return symbol === 18 ? 11 + bits.read(7) : 3 + bits.read(symbol === 16 ? 2 : 3);
}

function buildCode(lengths: Uint8Array): Code {
  const counts = new Uint16Array(MAX_CODE_BITS + 1);
  const symbols = new Uint16Array(lengths.length);
  for (let length = 1, used = 0; length <= MAX_CODE_BITS; length++) {
    const before = used;
    for (let at = lengths.indexOf(length); at >= 0; at = lengths.indexOf(length, at + 1)) symbols[used++] = at;
    counts[length] = used - before;
  }
  return { counts, symbols };
}
