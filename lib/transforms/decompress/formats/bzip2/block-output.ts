import { crc32 } from "node:zlib";

const CHUNK_BYTES = 256 * 1024;
/** After this many equal bytes, the next byte counts further repeats. */
const RUN_THRESHOLD = 4;
const MAX_REPEATS = 255;

/** Expands the runs in a block's text, a bounded chunk at a time: one block can hold 45 MB. */
export class BlockOutput {
  readonly #words = new Int32Array(Math.ceil((CHUNK_BYTES + MAX_REPEATS) / 4));
  readonly #chunk = new Uint8Array(this.#words.buffer);
  #text: Uint8Array = new Uint8Array(0);
  #at = 0;
  #previous = 0;
  #run = 0;
  /** bzip2's CRC-32 takes the high bit first. zlib's gives its mirror image, if each byte is mirrored too. */
  #mirroredCrc = 0;

  begin(text: Uint8Array): void {
    this.#text = text;
    this.#at = 0;
    this.#run = 0;
    this.#mirroredCrc = 0;
  }

  get done(): boolean {
    return this.#at === this.#text.length;
  }

  get crc(): number {
    const bytes = Buffer.alloc(4);
    bytes.writeInt32LE(mirrorBytes(this.#mirroredCrc | 0));
    return bytes.readInt32BE();
  }

  next(): Buffer {
    const chunk = this.#chunk.subarray(0, this.#expand());
    const output = Buffer.from(chunk);
    mirrorAll(this.#words.subarray(0, Math.ceil(chunk.length / 4)));
    this.#mirroredCrc = crc32(chunk, this.#mirroredCrc);
    return output;
  }

  /** Fills the chunk, and gives its length. */
  #expand(): number {
    const text = this.#text;
    const chunk = this.#chunk;
    let at = this.#at;
    let previous = this.#previous;
    let run = this.#run;
    let length = 0;
    while (at < text.length && length < CHUNK_BYTES) {
      const byte = text[at++] as number;
      if (run === RUN_THRESHOLD) {
        for (let left = byte; left > 0; left--) chunk[length++] = previous;
        run = 0;
      } else {
        // Whether a byte repeats is hard to predict, so no branch depends on it.
        run = (run & (((byte ^ previous) - 1) >> 31)) + 1;
        previous = byte;
        chunk[length++] = byte;
      }
    }
    this.#at = at;
    this.#previous = previous;
    this.#run = run;
    return length;
  }
}

function mirrorAll(words: Int32Array): void {
  for (let at = 0; at < words.length; at++) words[at] = mirrorBytes(words[at] as number);
}

/** Reverses the bits within each of a word's bytes. */
function mirrorBytes(word: number): number {
  const nibbles = ((word >>> 4) & 0x0f0f0f0f) | ((word & 0x0f0f0f0f) << 4);
  const pairs = ((nibbles >>> 2) & 0x33333333) | ((nibbles & 0x33333333) << 2);
  return ((pairs >>> 1) & 0x55555555) | ((pairs & 0x55555555) << 1);
}
