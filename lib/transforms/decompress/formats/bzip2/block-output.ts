import { corrupt } from "../../codec.ts";

const CHUNK_BYTES = 256 * 1024;
/** After this many equal bytes, the next byte counts further repeats. */
const RUN_THRESHOLD = 4;
const MAX_REPEATS = 255;
const CRC_POLYNOMIAL = 0x04c11db7;

/** Walks an unsorted block and expands its runs, a bounded chunk at a time: one block can hold 45 MB. */
export class BlockOutput {
  readonly #crcTable = crcTable();
  readonly #chunk = new Uint8Array(CHUNK_BYTES + MAX_REPEATS);
  #links: Int32Array = new Int32Array(0);
  #row = 0;
  #left = 0;
  #previous = 0;
  #run = 0;
  #crc = -1;

  begin(links: Int32Array, origin: number): void {
    if (origin >= links.length) throw corrupt("bzip2", "a block's starting point is outside it");
    this.#links = links;
    this.#row = (links[origin] as number) >> 8;
    this.#left = links.length;
    this.#run = 0;
    this.#crc = -1;
  }

  get done(): boolean {
    return this.#left === 0;
  }

  get crc(): number {
    return ~this.#crc;
  }

  next(): Buffer {
    const links = this.#links;
    const chunk = this.#chunk;
    const table = this.#crcTable;
    let row = this.#row;
    let left = this.#left;
    let previous = this.#previous;
    let run = this.#run;
    let crc = this.#crc;
    let length = 0;
    for (; left > 0 && length < CHUNK_BYTES; left--) {
      const link = links[row] as number;
      const byte = link & 0xff;
      row = link >> 8;
      let count = 1;
      if (run === RUN_THRESHOLD) {
        count = byte;
        run = 0;
      } else {
        run = byte === previous ? run + 1 : 1;
        previous = byte;
      }
      // The checksum costs nothing here, while the next link is on its way from memory.
      for (; count > 0; count--) {
        chunk[length++] = previous;
        crc = (crc << 8) ^ (table[(crc >>> 24) ^ previous] as number);
      }
    }
    this.#row = row;
    this.#left = left;
    this.#previous = previous;
    this.#run = run;
    this.#crc = crc;
    return Buffer.from(chunk.subarray(0, length));
  }
}

/** bzip2's CRC-32 takes the high bit first, unlike the one in zlib. */
function crcTable(): Int32Array {
  return Int32Array.from({ length: 256 }, (_, byte) => {
    let crc = byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = crc < 0 ? (crc << 1) ^ CRC_POLYNOMIAL : crc << 1;
    return crc;
  });
}
