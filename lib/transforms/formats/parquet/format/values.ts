// Values of every type are held as spans of bytes, so that whatever is only moved stays exact and makes no objects.
import { Sink } from "./cursor.ts";
import { checkLimit, MAX_PAGE_BYTES } from "./errors.ts";
import type { Column } from "./schema.ts";

const LENGTH_BYTES = 4;
const SLICE_BYTES = 16 * 2 ** 20;
const MAX_SHARED_WIDTH = 16;
const MAX_SHARED_BOUNDS = 2 ** 19;

export interface Values {
  bytes: Buffer;
  starts: Uint32Array;
  ends: Uint32Array;
  /** Whether each value lies after the one before. */
  isInOrder?: boolean;
  /** Whether `bytes` is just these values, each after its length. */
  hasLengths?: boolean;
  /** Whether `bytes` is just these values in their column's plain encoding. */
  isPlain?: boolean;
}

/** A data page. It has an entry for each value, null and empty list, and a level of each kind for each entry. */
export interface Page {
  repetitions: Uint8Array;
  definitions: Uint8Array;
  /** Those that are not null. With `indices`, the chunk's dictionary. */
  values: Values;
  indices?: Uint32Array | undefined;
}

/** The multiples of each usual width. Pages share them, so they must never be written to. */
const sharedBounds = new Map<number, Uint32Array>();

function multiples(width: number, count: number): Uint32Array {
  const shared = sharedBounds.get(width);
  if (shared && shared.length >= count) return shared.subarray(0, count);
  const bounds = new Uint32Array(count);
  for (let index = 0; index < count; index++) bounds[index] = index * width;
  if (width <= MAX_SHARED_WIDTH && count <= MAX_SHARED_BOUNDS) sharedBounds.set(width, bounds);
  return bounds;
}

export function fixedValues(bytes: Buffer, width: number): Values {
  const bounds = multiples(width, bytes.length / width + 1);
  return { bytes, starts: bounds.subarray(0, -1), ends: bounds.subarray(1) };
}

export function valueAt({ bytes, starts, ends }: Values, index: number): Buffer {
  return bytes.subarray(starts[index], ends[index]);
}

export function pick({ bytes, starts, ends }: Values, indices: Uint32Array): Values {
  const picked = { bytes, starts: new Uint32Array(indices.length), ends: new Uint32Array(indices.length) };
  for (let at = 0; at < indices.length; at++) {
    picked.starts[at] = starts[indices[at] as number] as number;
    picked.ends[at] = ends[indices[at] as number] as number;
  }
  return picked;
}

export function withoutDictionary(page: Page): Page {
  return page.indices ? { ...page, values: pick(page.values, page.indices), indices: undefined } : page;
}

/** The page with the levels that it has in `output`, which may be optional where `source` is required. */
export function withLevelsOf(page: Page, source: Column, output: Column): Page {
  if (output.maxDefinition === source.maxDefinition) return page;
  const raised = (level: number): number => (level === source.maxDefinition ? output.maxDefinition : level);
  return { ...page, definitions: page.definitions.map(raised) };
}

/** The page in parts that can each be held without the dictionary. They end where rows do. */
export function* inSlices(page: Page, maxDefinition: number): Iterable<Page> {
  const { repetitions, definitions, values, indices } = page;
  let [firstEntry, firstIndex, size] = [0, 0, 0];
  const sliceTo = (entry?: number, index?: number): Page => ({
    repetitions: repetitions.subarray(firstEntry, entry),
    definitions: definitions.subarray(firstEntry, entry),
    values,
    indices: indices?.subarray(firstIndex, index),
  });
  for (let entry = 0, at = 0; indices && entry < definitions.length; entry++) {
    if (size >= SLICE_BYTES && repetitions[entry] === 0) {
      yield sliceTo(entry, at);
      [firstEntry, firstIndex, size] = [entry, at, 0];
    }
    if (definitions[entry] !== maxDefinition) continue;
    const index = indices[at++] as number;
    size += LENGTH_BYTES + (values.ends[index] as number) - (values.starts[index] as number);
  }
  yield firstEntry === 0 ? page : sliceTo();
}

/** Lays values out as the plain encoding does, each after its length, so that writing them is one copy. */
export class ValuesBuilder {
  readonly #sink: Sink;
  readonly #ends: number[] = [];

  constructor(capacity?: number) {
    this.#sink = new Sink(capacity);
  }

  get count(): number {
    return this.#ends.length;
  }

  get size(): number {
    return this.#sink.length;
  }

  add(bytes: Uint8Array, start?: number, end?: number): void {
    const at = this.#sink.extend(LENGTH_BYTES);
    this.#sink.put(bytes, start, end);
    this.#endValue(at);
  }

  addText(text: string): void {
    const at = this.#sink.extend(LENGTH_BYTES);
    this.#sink.text(text);
    this.#endValue(at);
  }

  #endValue(at: number): void {
    const { bytes, length } = this.#sink;
    checkLimit(length, MAX_PAGE_BYTES, "bytes in a page");
    bytes.writeUInt32LE(length - at - LENGTH_BYTES, at);
    this.#ends.push(length);
  }

  finish(): Values {
    const ends = new Uint32Array(this.#ends);
    const starts = new Uint32Array(ends.length).fill(LENGTH_BYTES);
    for (let index = 1; index < ends.length; index++) starts[index] = (ends[index - 1] as number) + LENGTH_BYTES;
    return { bytes: this.#sink.written(), starts, ends, hasLengths: true };
  }
}

/** Collects a dictionary: each value once, in the order in which they first appear. */
export class DistinctValues extends ValuesBuilder {
  readonly #indices = new Map<string, number>();

  /** The place here of one of `values`. A new one is added. */
  indexOf({ bytes, starts, ends }: Values, at: number): number {
    const key = bytes.toString("latin1", starts[at], ends[at]);
    const known = this.#indices.get(key);
    if (known !== undefined) return known;
    this.#indices.set(key, this.count);
    this.add(bytes, starts[at], ends[at]);
    return this.count - 1;
  }
}
