import { type ChunkEnd, every } from "./run-in-chunks.ts";

export interface Split {
  /** Completes "when the input comes …". */
  description: string;
  chunkEnd: ChunkEnd;
}

const CHUNK_SIZES = [65_536, 4096, 1021, 64, 7, 3, 2, 1];
const MAX_CHUNKS = 100_000;
const MAX_CUTS = 512;
const MIN_CUTS = 8;
/** Each cut costs a whole run, so a larger input gets fewer. */
const BYTES_FOR_CUTS = 4 * 2 ** 20;

/** The ways to cut an input of this size. Single cuts come first, because they show best where a fault lies. */
export function splitsOf(size: number): Split[] {
  const count = Math.min(size - 1, MAX_CUTS, Math.max(MIN_CUTS, Math.floor(BYTES_FOR_CUTS / size)));
  const cuts = Array.from({ length: count }, (_, index) => Math.floor(((index + 1) * size) / (count + 1)));
  const sizes = CHUNK_SIZES.filter((chunkSize) => chunkSize < size && size / chunkSize <= MAX_CHUNKS);
  return [
    ...cuts.map((cut) => ({
      description: `in two chunks, cut at byte ${cut}`,
      chunkEnd: (offset: number) => (offset < cut ? cut : size),
    })),
    ...sizes.map((chunkSize) => ({ description: `in ${chunkSize}-byte chunks`, chunkEnd: every(chunkSize) })),
  ];
}
