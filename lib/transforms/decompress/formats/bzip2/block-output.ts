import { crc32 } from "node:zlib";

const CHUNK_BYTES = 256 * 1024;
/** After this many equal bytes, the next byte counts further repeats. */
const RUN_THRESHOLD = 4;
const MAX_REPEATS = 255;
/** Fewer are quicker to copy in a loop than with a call. */
const SHORT_COPY_BYTES = 32;

/** Expands the runs in a block's text, a bounded chunk at a time: one block can hold 45 MB. */
export class BlockOutput {
  readonly #words = new Int32Array(Math.ceil((CHUNK_BYTES + RUN_THRESHOLD + MAX_REPEATS) / 4));
  readonly #chunk = new Uint8Array(this.#words.buffer);
  #text: Uint8Array = new Uint8Array(0);
  #at = 0;
  /** bzip2's CRC-32 takes the high bit first. zlib's gives its mirror image, if each byte is mirrored too. */
  #mirroredCrc = 0;

  begin(text: Uint8Array): void {
    this.#text = text;
    this.#at = 0;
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
    let length = 0;
    while (this.#at < text.length && length < CHUNK_BYTES) {
      const start = this.#at;
      const limit = Math.min(text.length, start + CHUNK_BYTES - length);
      const run = nextRun(text, start, limit);
      const end = run < 0 ? limit : run + RUN_THRESHOLD;
      if (end - start > SHORT_COPY_BYTES) chunk.set(text.subarray(start, end), length);
      else for (let at = start; at < end; at++) chunk[length + at - start] = text[at] as number;
      length += end - start;
      this.#at = Math.min(text.length, run < 0 ? end : end + 1);
      for (let left = run < 0 ? 0 : (text[end] ?? 0); left > 0; left--) chunk[length++] = text[run] as number;
    }
    return length;
  }
}

/** The first place from `start` and before `limit` where four equal bytes begin, or -1. */
function nextRun(text: Uint8Array, start: number, limit: number): number {
  // Wherever a run begins, one of every third pair of neighbours lies within it.
  for (let at = start + 2; at - 2 < limit && at + 1 < text.length; at += 3) {
    const byte = text[at];
    if (text[at + 1] !== byte) continue;
    const run = text[at - 1] !== byte ? at : text[at - 2] !== byte ? at - 1 : at - 2;
    if (run < limit && text[run + 2] === byte && text[run + 3] === byte) return run;
  }
  return -1;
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
