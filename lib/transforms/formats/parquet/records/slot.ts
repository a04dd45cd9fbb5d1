// A slot is a changed chunk whose size is known before it is made. The size follows from the plan and the number of
// values alone, and pages end after a fixed number of them, so neither tells anything of the values that were replaced.
// Pages are not compressed, as the room is taken anyway. What is left of it is filled with index pages of zeros, which
// readers skip. arrow-rs would fail on bare zeros.
import { crc32 } from "node:zlib";
import { zeroBytes } from "../../../../api/segments.ts";
import type { Bytes } from "../../../../bytes/bytes.ts";
import type { Action } from "../../../model/record-plan.ts";
import { writeLevels } from "../format/chunk-encoder.ts";
import { Sink } from "../format/cursor.ts";
import { writePlain } from "../format/encodings.ts";
import { bitWidth, maxHybridBytes, writeHybrid } from "../format/hybrid.ts";
import { logicalType } from "../format/logical-type.ts";
import { type Column, lineage } from "../format/schema.ts";
import { CODEC, type ColumnMetadata, ENCODING, PAGE, PAGE_HEADER, type PageHeader, TYPE } from "../format/structs.ts";
import { encode } from "../format/thrift.ts";
import { type Page, ValuesBuilder, withoutDictionary } from "../format/values.ts";
import { PAGE_END, PageCutter } from "./repaginate.ts";

/** A page ends with the row in which it reaches this many entries. */
const PAGE_ENTRIES = 16_384;
const MAX_HEADER_BYTES = 40;
const LENGTH_BYTES = 4;
/** Any amount from here on can be filled with index pages. */
const MIN_SLACK_BYTES = 24;
const MAX_SLACK_PAGE_BYTES = 2 ** 20;

/** Each page may end in a padded group. */
function hybridBytes(count: number, pageCount: number, width: number): number {
  return maxHybridBytes(count, width) + pageCount * maxHybridBytes(1, width);
}

function withHeader(described: Omit<PageHeader, "plainSize" | "storedSize">, body: Buffer): Buffer[] {
  const sizes = { plainSize: body.length, storedSize: body.length };
  return [encode(PAGE_HEADER, { ...described, ...sizes, crc: crc32(body) | 0 }), body];
}

function slackHeader(size: number): Buffer {
  return encode(PAGE_HEADER, { type: PAGE.index, plainSize: size, storedSize: size, index: {} });
}

async function* slack(size: number): Bytes {
  for (let left = size; left > 0; ) {
    const total = left > 2 * MAX_SLACK_PAGE_BYTES ? MAX_SLACK_PAGE_BYTES : left;
    // A header grows with the size in it, so a few totals fit no one page. An empty page then goes first.
    const bodies = Array.from({ length: MIN_SLACK_BYTES }, (_, headerBytes) => total - headerBytes);
    const body = bodies.find((bytes) => bytes >= 0 && bytes + slackHeader(bytes).length === total) ?? 0;
    const header = slackHeader(body);
    yield header;
    yield* zeroBytes(body);
    left -= header.length + body;
  }
}

export class Slot {
  /** Its offsets count from the slot's start. It has no statistics, since they would need the values. */
  readonly metadata: ColumnMetadata;
  readonly #source: Column;
  readonly #column: Column;
  /** For a constant, the page of a dictionary that holds empty text and the constant. */
  readonly #dictionary: Buffer | undefined;

  /** `undefined` if nothing bounds the action's results. */
  static of(action: Action, source: Column, output: Column, valueCount: number): Slot | undefined {
    if (valueCount === 0 || output.type === TYPE.boolean) return undefined;
    if (action.kind === "fill" && !action.isPerCharacter) return new Slot(source, output, valueCount, action.text);
    if (action.kind !== "change") return undefined;
    // The bytes of a decimal are not those of its text.
    const textBytes = logicalType(output).kind === "decimal" ? undefined : action.maxBytes;
    const valueBytes = output.width ?? (textBytes && LENGTH_BYTES + textBytes);
    return valueBytes ? new Slot(source, output, valueCount, valueBytes) : undefined;
  }

  /** `content` is the constant, or the most bytes that a value takes. */
  private constructor(source: Column, column: Column, valueCount: number, content: string | number) {
    this.#source = source;
    this.#column = column;
    if (typeof content === "string") {
      const entries = new ValuesBuilder();
      for (const text of ["", content]) entries.addText(text);
      const header = { type: PAGE.dictionary, dictionary: { count: 2, encoding: ENCODING.plain } };
      this.#dictionary = Buffer.concat(withHeader(header, entries.finish().bytes));
    }
    const pageCount = Math.ceil(valueCount / PAGE_ENTRIES);
    const levelBytes = (max: number): number =>
      max && pageCount * LENGTH_BYTES + hybridBytes(valueCount, pageCount, bitWidth(max));
    const valueBytes =
      typeof content === "string" ? pageCount + hybridBytes(valueCount, pageCount, 1) : valueCount * content;
    const dataOffset = this.#dictionary?.length ?? 0;
    const pageBytes =
      pageCount * MAX_HEADER_BYTES + levelBytes(column.maxRepetition) + levelBytes(column.maxDefinition) + valueBytes;
    const size = dataOffset + pageBytes + MIN_SLACK_BYTES;
    this.metadata = {
      type: column.type,
      encodings: [ENCODING.plain, ENCODING.rle, ...(this.#dictionary ? [ENCODING.dictionary] : [])],
      path: lineage(column).map(({ element }) => element.name),
      codec: CODEC.none,
      valueCount,
      plainSize: size,
      storedSize: size,
      dataOffset,
      dictionaryOffset: this.#dictionary && 0,
    };
  }

  /** Such a slot is filled from the source's own pages, of which it needs only to know which values are empty. */
  get isConstant(): boolean {
    return this.#dictionary !== undefined;
  }

  async *fill(pages: AsyncIterable<Page>): Bytes {
    let left = this.metadata.storedSize;
    for await (const bytes of this.#encode(pages)) {
      left -= bytes.length;
      if (left < MIN_SLACK_BYTES) throw new RangeError("A Parquet chunk outgrew its slot.");
      yield bytes;
    }
    yield* slack(left);
  }

  async *#encode(pages: AsyncIterable<Page>): Bytes {
    if (this.#dictionary) yield this.#dictionary;
    const cutter = new PageCutter(this.#column, { entries: PAGE_ENTRIES, bytes: Number.POSITIVE_INFINITY });
    const held = { repetitions: new Sink(), definitions: new Sink(), values: new Sink() };
    for await (const page of pages) {
      for (const slice of cutter.cut(page)) {
        if (slice === PAGE_END) {
          yield* this.#dataPage(held);
          for (const sink of Object.values(held)) sink.length = 0;
          continue;
        }
        held.repetitions.put(slice.repetitions);
        held.definitions.put(slice.definitions);
        if (this.isConstant) this.#writeIndices(held.values, slice);
        else writePlain(held.values, this.#column, withoutDictionary(slice).values);
      }
    }
    yield* this.#dataPage(held);
  }

  /** A byte for each value: 0 if it is empty text, which stays, and 1 for the constant. */
  #writeIndices(sink: Sink, { values: { starts, ends }, indices }: Page): void {
    const mayBeEmpty = !this.#source.width && logicalType(this.#source).kind !== "decimal";
    const { length } = indices ?? starts;
    const offset = sink.extend(length);
    const { bytes } = sink;
    for (let at = 0; at < length; at++) {
      const index = indices ? (indices[at] as number) : at;
      bytes[offset + at] = mayBeEmpty && starts[index] === ends[index] ? 0 : 1;
    }
  }

  #dataPage({ repetitions, definitions, values }: Record<"repetitions" | "definitions" | "values", Sink>): Buffer[] {
    const body = new Sink(values.length + definitions.length);
    writeLevels(body, repetitions.written(), this.#column.maxRepetition);
    writeLevels(body, definitions.written(), this.#column.maxDefinition);
    if (this.isConstant) {
      body.byte(1);
      writeHybrid(body, values.written(), 1);
    } else body.put(values.written());
    const encoding = this.isConstant ? ENCODING.dictionary : ENCODING.plain;
    const levelEncodings = { definitionEncoding: ENCODING.rle, repetitionEncoding: ENCODING.rle };
    const data = { count: definitions.length, encoding, ...levelEncodings };
    return withHeader({ type: PAGE.data, data }, body.written());
  }
}
