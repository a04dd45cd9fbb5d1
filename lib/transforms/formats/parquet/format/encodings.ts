// The encodings of values. Each reads exactly the count that it is asked for, or throws.
import { viewOf } from "../../../decompress/match-window.ts";
import { type Cursor, Sink } from "./cursor.ts";
import { checkLimit, MAX_PAGE_BYTES, unsupported } from "./errors.ts";
import { bitsAt, readHybrid, writeBits } from "./hybrid.ts";
import { prepareCall } from "./kernel.ts";
import type { Column } from "./schema.ts";
import { ENCODING, TYPE } from "./structs.ts";
import { fixedValues, type Values } from "./values.ts";

export function readValues(cursor: Cursor, encoding: number, column: Column, count: number): Values {
  const { type, width } = column;
  if (encoding === ENCODING.plain || count === 0) return readPlain(cursor, column, count);
  if (encoding === ENCODING.rle && type === TYPE.boolean) {
    cursor.skip(4);
    return fixedValues(readHybrid(cursor, 1, 1, Buffer.alloc(count)), 1);
  }
  if (encoding === ENCODING.delta && (type === TYPE.int32 || type === TYPE.int64)) {
    const integers = readDeltas(cursor, count);
    return type === TYPE.int64
      ? fixedValues(Buffer.from(integers.buffer), 8)
      : fixedValues(Buffer.from(lowHalves(integers).buffer), 4);
  }
  if (encoding === ENCODING.deltaLength && type === TYPE.bytes) return readDeltaLengths(cursor, count);
  if (encoding === ENCODING.deltaBytes && type >= TYPE.bytes) return readDeltaBytes(cursor, width, count);
  if (encoding === ENCODING.byteStreamSplit && width) return readSplit(cursor, width, count);
  if (encoding === ENCODING.alp) throw unsupported("the ALP encoding");
  throw unsupported(`the encoding ${encoding} for values of type ${type}`);
}

function readPlain(cursor: Cursor, { type, width }: Column, count: number): Values {
  if (type === TYPE.boolean) {
    const start = cursor.skip(Math.ceil(count / 8));
    return fixedValues(Buffer.alloc(count).map((_, index) => bitsAt(cursor.bytes, start, index, 1)) as Buffer, 1);
  }
  if (width) return fixedValues(cursor.take(count * width), width);
  return readPrefixed(cursor, count);
}

function readSpans(cursor: Cursor, count: number, lengthOf: (index: number) => number): Values {
  const starts = new Uint32Array(count);
  const ends = new Uint32Array(count);
  for (let index = 0; index < count; index++) {
    starts[index] = cursor.skip(lengthOf(index));
    ends[index] = cursor.at;
  }
  return { bytes: cursor.bytes, starts, ends, isInOrder: true };
}

/** Values that each follow their length. */
function readPrefixed(cursor: Cursor, count: number): Values {
  const { bytes } = cursor;
  cursor.need(4 * count);
  const { kernel, places, copyOut } = prepareCall(bytes, 4 * count, 4 * count);
  const [from, starts, ends] = places;
  cursor.skip(kernel.readSpans(from, bytes.length, cursor.at, count, starts, ends) - cursor.at);
  return {
    bytes,
    starts: copyOut(starts, new Uint32Array(count)),
    ends: copyOut(ends, new Uint32Array(count)),
    isInOrder: true,
  };
}

/** Gives 64-bit integers as pairs of halves, the low one first. Sums wrap around, as they do for the writer. */
function readDeltas(cursor: Cursor, count: number): Uint32Array {
  const [blockSize, miniblocks] = [cursor.varint(), cursor.varint()];
  const miniblockSize = blockSize / miniblocks;
  if (!(miniblockSize > 0) || miniblockSize % 8 !== 0 || cursor.varint() !== count) throw cursor.invalid();
  const halvesOf = (value: bigint): Uint32Array => new Uint32Array(BigInt64Array.of(value).buffer);
  const halves = new Uint32Array(2 * count);
  halves.set(halvesOf(cursor.bigZigzag()));
  for (let at = 2; at < halves.length; ) {
    const [leastLow = 0, leastHigh = 0] = halvesOf(cursor.bigZigzag());
    for (const width of cursor.take(miniblocks)) {
      if (at === halves.length) break;
      if (width > 64) throw cursor.invalid();
      const used = Math.min(miniblockSize, (halves.length - at) / 2);
      cursor.need(Math.ceil((used * width) / 8));
      const start = cursor.skip(Math.min((miniblockSize * width) / 8, cursor.left));
      for (let index = 0; index < used; index++, at += 2) {
        const low =
          (halves[at - 2] as number) + leastLow + bitsAt(cursor.bytes, start, index * width, Math.min(width, 32));
        const high = width > 32 ? bitsAt(cursor.bytes, start, index * width + 32, width - 32) : 0;
        halves[at] = low;
        halves[at + 1] = (halves[at - 1] as number) + leastHigh + high + Math.floor(low / 2 ** 32);
      }
    }
  }
  return halves;
}

function lowHalves(halves: Uint32Array): Uint32Array {
  return new Uint32Array(halves.length / 2).map((_, index) => halves[2 * index] as number);
}

function readDeltaLengths(cursor: Cursor, count: number): Values {
  const lengths = lowHalves(readDeltas(cursor, count));
  return readSpans(cursor, count, (index) => lengths[index] as number);
}

/** Each value is a prefix of the one before, and a suffix. */
function readDeltaBytes(cursor: Cursor, width: number | undefined, count: number): Values {
  const prefixes = lowHalves(readDeltas(cursor, count));
  const suffixes = readDeltaLengths(cursor, count);
  checkLimit(
    prefixes.reduce((sum, length) => sum + length, 0),
    MAX_PAGE_BYTES,
    "bytes in a page",
  );
  const sink = new Sink();
  const bounds = new Uint32Array(count + 1);
  for (let index = 0, previous = 0; index < count; index++) {
    const start = sink.length;
    const prefixEnd = previous + (prefixes[index] as number);
    if (prefixEnd > start) throw cursor.invalid();
    sink.put(sink.bytes, previous, prefixEnd);
    sink.put(suffixes.bytes, suffixes.starts[index], suffixes.ends[index]);
    if (width && sink.length - start !== width) throw cursor.invalid();
    bounds[index + 1] = sink.length;
    previous = start;
  }
  return { bytes: sink.written(), starts: bounds.subarray(0, -1), ends: bounds.subarray(1) };
}

/** All the first bytes, then all the second ones, and so on. */
function readSplit(cursor: Cursor, width: number, count: number): Values {
  if (cursor.left !== count * width) throw cursor.invalid();
  const split = cursor.take(count * width);
  const bytes = Buffer.allocUnsafe(split.length);
  for (let byte = 0, at = 0; byte < width; byte++)
    for (let index = 0; index < count; index++) bytes[index * width + byte] = split[at++] as number;
  return fixedValues(bytes, width);
}

function writeWords(sink: Sink, bytes: Buffer, starts: Uint32Array, width: number): void {
  let to = sink.extend(width * starts.length);
  const [source, target] = [viewOf(bytes), viewOf(sink.bytes)];
  for (let index = 0; index < starts.length; index++)
    for (let from = starts[index] as number, end = from + width; from < end; from += 4, to += 4)
      target.setInt32(to, source.getInt32(from, true), true);
}

export function writePlain(sink: Sink, { type, width }: Column, values: Values): void {
  const { bytes, starts, ends, hasLengths, isPlain } = values;
  if (isPlain || (hasLengths && !width)) {
    sink.put(bytes);
    return;
  }
  if (type === TYPE.boolean) {
    writeBits(
      sink,
      starts.map((start) => bytes[start] as number),
      1,
    );
    return;
  }
  // A few bytes of a dictionary's indices can stand for any number of bytes here.
  let size = sink.length + (width ? 0 : 4 * starts.length);
  for (let index = 0; index < starts.length; index++) size += (ends[index] as number) - (starts[index] as number);
  checkLimit(size, MAX_PAGE_BYTES, "bytes in a page");
  if (width && width % 4 === 0) {
    writeWords(sink, bytes, starts, width);
    return;
  }
  for (let index = 0; index < starts.length; index++) {
    if (!width) sink.uint32((ends[index] as number) - (starts[index] as number));
    sink.put(bytes, starts[index], ends[index]);
  }
}
