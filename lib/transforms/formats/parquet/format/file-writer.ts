// Lays out a file: chunks, copied or new, then the bloom filters and page indexes that are still true, then the footer.
// Only bytes that the source's footer accounts for are ever copied.
//
// `copy` and `write` learn a chunk's size as they give its bytes. `place` and `reserve` take it from the source's footer
// and from a slot, and give no bytes, so that a file can be laid out without being read.
import { joinSegments, literal, type Segment, type Wanted, zeros } from "../../../../api/segments.ts";
import { type ByteSpan, type Bytes, collect } from "../../../../bytes/bytes.ts";
import { MAGIC } from "../detect.ts";
import { ChunkEncoder } from "./chunk-encoder.ts";
import { Cursor } from "./cursor.ts";
import { checkLimit, damaged, MAX_FOOTER_BYTES } from "./errors.ts";
import type { Chunk } from "./file.ts";
import type { Column } from "./schema.ts";
import { type StoredPage, storedPages } from "./stored-pages.ts";
import {
  BLOOM_HEADER,
  type ColumnChunk,
  type ColumnMetadata,
  FOOTER,
  type Footer,
  OFFSET_INDEX,
  PAGE,
  type RowGroup,
} from "./structs.ts";
import { encode } from "./thrift.ts";
import type { Page } from "./values.ts";

/** Page headers are tiny, and each piece of a body costs the host a write. */
export const MIN_OUTPUT_BYTES = 16 * 1024;
const MAX_BLOOM_HEADER_BYTES = 256;
/** Readers fetch this much of a file's end to find its footer. */
const READERS_TAIL_BYTES = 64 * 1024;
/** From this size on, a slot is kept out of that tail, or reading the footer would mean filling the slot. */
const COSTLY_SLOT_BYTES = 4 * READERS_TAIL_BYTES;
const UNPLACED = { indexPageOffset: undefined, bloomOffset: undefined, bloomLength: undefined, keyValues: undefined };

type Described = Omit<Footer, "rowCount" | "rowGroups">;
type Layout = Pick<ColumnMetadata, "plainSize" | "storedSize" | "dataOffset" | "dictionaryOffset">;

interface WrittenChunk {
  stored: ColumnChunk;
  metadata: ColumnMetadata;
  /** Of the data pages. */
  locations: { offset: number; size: number }[];
  /** How far a chunk has moved whose pages were not read, and so have no `locations`. */
  shift?: number;
  /** The chunk that had the same rows on the same pages. */
  source: Chunk | undefined;
  isCopy: boolean;
}

export class FileWriter {
  readonly #groups: RowGroup[] = [];
  readonly #chunks: WrittenChunk[] = [];
  #groupStart = 0;
  #position = 0;
  #costlySlotEnd = Number.NEGATIVE_INFINITY;

  start(): Uint8Array {
    return this.#put(Buffer.from(MAGIC));
  }

  async *copy(source: Chunk): Bytes {
    const { layout, locations } = yield* this.#pages(storedPages(source));
    this.#add({ metadata: { ...source.metadata, ...UNPLACED, ...layout }, locations, source, isCopy: true });
  }

  /** As `copy`, for a chunk whose footer is trusted. */
  place(source: Chunk): Segment {
    const { start, metadata } = source;
    const shift = this.#position - start;
    const dictionaryOffset = metadata.dictionaryOffset ? metadata.dictionaryOffset + shift : undefined;
    const end = this.#position + metadata.storedSize;
    const layout = { dictionaryOffset, dataOffset: metadata.dataOffset ? metadata.dataOffset + shift : end };
    this.#add({ metadata: { ...metadata, ...UNPLACED, ...layout }, locations: [], shift, source, isCopy: true });
    this.#position = end;
    return { kind: "copied", inputStart: start, size: metadata.storedSize, bytes: () => checkedChunk(source) };
  }

  /** Leaves room for a chunk. The offsets in `described` count from the chunk's start. */
  reserve(described: ColumnMetadata): void {
    const start = this.#position;
    const dictionaryOffset = described.dictionaryOffset === undefined ? undefined : start;
    const metadata = { ...described, dictionaryOffset, dataOffset: start + described.dataOffset };
    this.#add({ metadata, locations: [], source: undefined, isCopy: false });
    this.#position += described.storedSize;
    if (described.storedSize >= COSTLY_SLOT_BYTES) this.#costlySlotEnd = this.#position;
  }

  /** Give `source` if the pages are that chunk's with other values, so that its offset index can be kept. */
  async *write(column: Column, pages: AsyncIterable<Page> | Iterable<Page>, source?: Chunk): Bytes {
    const encoder = new ChunkEncoder(column);
    async function* encoded(): AsyncIterable<StoredPage> {
      for await (const page of pages) yield* encoder.encode(page);
    }
    const { layout, locations } = yield* this.#pages(encoded());
    this.#add({ metadata: { ...encoder.finish(), ...layout }, locations, source, isCopy: false });
  }

  endGroup(rowCount: number, sorting?: RowGroup["sorting"]): void {
    const chunks = this.#chunks.slice(this.#groupStart);
    const total = (size: "plainSize" | "storedSize"): number =>
      chunks.reduce((sum, { metadata }) => sum + metadata[size], 0);
    this.#groupStart = this.#chunks.length;
    this.#groups.push({
      chunks: chunks.map(({ stored }) => stored),
      rowCount,
      sorting: sorting?.length ? sorting : undefined,
      plainSize: total("plainSize"),
      storedSize: total("storedSize"),
      fileOffset: this.#position - total("storedSize"),
    });
  }

  finish(described: Described): Bytes {
    return joinSegments(this.lastSegments(described, "whole"));
  }

  /** All that follows the chunks. */
  async *lastSegments(described: Described, wanted: Wanted): AsyncIterable<Segment> {
    const copies = this.#chunks.filter(({ isCopy }) => isCopy);
    const sources = this.#chunks.flatMap(({ source }) => source ?? []);
    sources[0]?.file.windows.expect(sources.flatMap((source) => indexSpans(source, wanted)));
    for (const chunk of copies) yield* this.#copyBloomFilter(chunk);
    for (const chunk of copies) yield* this.#copyColumnIndex(chunk);
    for (const chunk of this.#chunks) yield* this.#moveOffsetIndex(chunk);
    const rowCount = this.#groups.reduce((sum, group) => sum + group.rowCount, 0);
    const { version, schema, keyValues, createdBy, columnOrders } = described;
    const footer = encode(FOOTER, {
      version,
      schema,
      rowCount,
      rowGroups: this.#groups,
      keyValues,
      createdBy,
      columnOrders,
    });
    const trailer = Buffer.from(`size${MAGIC}`);
    trailer.writeUInt32LE(footer.length);
    const gap = this.#costlySlotEnd + READERS_TAIL_BYTES - (this.#position + footer.length + trailer.length);
    if (gap > 0) yield zeros(gap);
    yield* [literal(footer), literal(trailer)];
  }

  #put(bytes: Uint8Array): Uint8Array {
    this.#position += bytes.length;
    return bytes;
  }

  #add(chunk: Omit<WrittenChunk, "stored">): void {
    this.#chunks.push({ ...chunk, stored: { fileOffset: 0, metadata: chunk.metadata } });
  }

  async *#pages(
    pages: AsyncIterable<StoredPage>,
  ): AsyncGenerator<Uint8Array, { layout: Layout } & Pick<WrittenChunk, "locations">> {
    const start = this.#position;
    const locations: WrittenChunk["locations"] = [];
    let dictionaryOffset: number | undefined;
    let plainSize = 0;
    for await (const { header, headerBytes, body } of pages) {
      if (header.type === PAGE.dictionary) dictionaryOffset = this.#position;
      else locations.push({ offset: this.#position, size: headerBytes.length + header.storedSize });
      plainSize += headerBytes.length + header.plainSize;
      for (const piece of [headerBytes, ...body]) yield this.#put(piece);
    }
    const dataOffset = locations[0]?.offset ?? this.#position;
    return { layout: { plainSize, storedSize: this.#position - start, dataOffset, dictionaryOffset }, locations };
  }

  async *#copyBloomFilter({ source, metadata, shift }: WrittenChunk): AsyncIterable<Segment> {
    const start = source?.metadata.bloomOffset;
    if (!source || !start) return;
    const length = (shift !== undefined && source.metadata.bloomLength) || (await bloomLength(source, start));
    Object.assign(metadata, { bloomOffset: this.#position, bloomLength: length });
    yield this.#placeIndex(source, start, length);
  }

  *#copyColumnIndex({ source, stored }: WrittenChunk): Iterable<Segment> {
    const { columnIndexOffset: start, columnIndexLength: length } = source?.stored ?? {};
    if (!source || !start || !length) return;
    Object.assign(stored, { columnIndexOffset: this.#position, columnIndexLength: length });
    yield this.#placeIndex(source, start, length);
  }

  #placeIndex(source: Chunk, start: number, length: number): Segment {
    checkIndex(source, start, length);
    this.#position += length;
    const bytes = (): Bytes => source.file.read(start, start + length);
    return { kind: "copied", inputStart: start, size: length, bytes };
  }

  async *#moveOffsetIndex({ source, stored, locations, shift }: WrittenChunk): AsyncIterable<Segment> {
    const { offsetIndexOffset: start, offsetIndexLength: length } = source?.stored ?? {};
    if (!source || !start || !length) return;
    checkIndex(source, start, length);
    const cursor = new Cursor(await collect(source.file.read(start, start + length)), "an offset index");
    const { pages } = OFFSET_INDEX.read(cursor);
    const moved = shift === undefined ? locations : shiftedPages(pages, source, shift);
    if (pages.length !== moved.length) return;
    const bytes = encode(OFFSET_INDEX, { pages: pages.map((page, index) => ({ ...page, ...moved[index] })) });
    Object.assign(stored, { offsetIndexOffset: this.#position, offsetIndexLength: bytes.length });
    yield literal(this.#put(bytes));
  }
}

/**
 * Rows stay sorted by the columns before the first that is gone or changed. `indexOf` gives the index that a source's
 * column has in the output, or `undefined` for such a column.
 */
export function sortingAfter(
  { sorting = [] }: RowGroup,
  indexOf: (column: number) => number | undefined,
): RowGroup["sorting"] {
  const moved = sorting.map((order) => ({ ...order, column: indexOf(order.column) ?? -1 }));
  const unsorted = moved.findIndex(({ column }) => column < 0);
  return unsorted < 0 ? moved : moved.slice(0, unsorted);
}

/** The chunk's range of the source, with its pages checked on the way. */
async function* checkedChunk(chunk: Chunk): Bytes {
  const end = chunk.start + chunk.metadata.storedSize;
  let at = chunk.start;
  for await (const { header, headerBytes, body } of storedPages({ ...chunk, limit: end })) {
    at += headerBytes.length + header.storedSize;
    yield* [headerBytes, ...body];
  }
  if (at < end) yield* chunk.file.read(at, end);
}

/** Leaves out the pages that do not lie in the chunk. */
function shiftedPages(pages: WrittenChunk["locations"], chunk: Chunk, shift: number): WrittenChunk["locations"] {
  const end = chunk.start + chunk.metadata.storedSize;
  return pages.flatMap(({ offset, size }) =>
    offset >= chunk.start && offset + size <= end ? { offset: offset + shift, size } : [],
  );
}

/** What is read of a chunk's indexes. A layout needs only those that change, or whose length the footer leaves out. */
function indexSpans({ stored, metadata }: Chunk, wanted: Wanted): ByteSpan[] {
  const isWhole = wanted === "whole";
  const span = (start = 0, length = 0): ByteSpan[] => (start > 0 && length > 0 ? [{ start, end: start + length }] : []);
  return [
    ...span(stored.offsetIndexOffset, stored.offsetIndexLength),
    ...(isWhole ? span(stored.columnIndexOffset, stored.columnIndexLength) : []),
    ...(isWhole || !metadata.bloomLength
      ? span(metadata.bloomOffset, metadata.bloomLength || MAX_BLOOM_HEADER_BYTES)
      : []),
  ];
}

async function bloomLength({ file }: Chunk, start: number): Promise<number> {
  const head = await collect(file.read(start, Math.min(start + MAX_BLOOM_HEADER_BYTES, file.dataEnd)));
  const cursor = new Cursor(head, "a bloom filter");
  return BLOOM_HEADER.read(cursor).size + cursor.at;
}

function checkIndex({ file }: Chunk, start: number, length: number): void {
  if (length < 0 || !file.isOutsideChunks(start, start + length))
    throw damaged("an index or a bloom filter is out of place");
  checkLimit(length, 4 * MAX_FOOTER_BYTES, "bytes in an index or a bloom filter");
}
