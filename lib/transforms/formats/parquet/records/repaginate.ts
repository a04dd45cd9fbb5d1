// Lays a chunk's values out anew, so that its bytes follow from those values alone. The source's page boundaries, and
// its choice between a dictionary and plain pages, would tell how long and how varied the hidden values are.
import { Cursor, Sink } from "../format/cursor.ts";
import { readValues, writePlain } from "../format/encodings.ts";
import type { Column } from "../format/schema.ts";
import { ENCODING, TYPE } from "../format/structs.ts";
import { DistinctValues, type Page, pick, type Values, withoutDictionary } from "../format/values.ts";

const PLAIN_PAGE = { entries: 2 ** 16, bytes: 2 ** 20 };
/** A dictionary is written before its pages, so they are held. With this many entries, it takes no more values. */
const MAX_HELD_ENTRIES = 2 ** 20;
const MAX_DICTIONARY_BYTES = 4 * 2 ** 20;
/** A dictionary of this many values is given up if they are over this share of all that were seen. */
const TOO_VARIED = { count: 4096, share: 15 / 16 };

type Levels = Pick<Page, "repetitions" | "definitions">;

export const PAGE_END: unique symbol = Symbol("the end of a page");

/** Cuts a chunk's pages into slices, and says where new pages end: with the row that reaches either limit. */
export class PageCutter {
  readonly #maxDefinition: number;
  readonly #limits: { entries: number; bytes: number };
  #entries = 0;
  #bytes = 0;

  constructor({ maxDefinition }: Column, limits: { entries: number; bytes: number }) {
    this.#maxDefinition = maxDefinition;
    this.#limits = limits;
  }

  /** Takes the chunk's pages in turn. */
  *cut(page: Page): Iterable<Page | typeof PAGE_END> {
    const { repetitions, definitions, values, indices } = page;
    for (let entry = 0, value = 0; entry < definitions.length; ) {
      const [endEntry, endValue] = this.#advance(page, entry, value);
      const levels = {
        repetitions: repetitions.subarray(entry, endEntry),
        definitions: definitions.subarray(entry, endEntry),
      };
      if (indices) yield { ...levels, values, indices: indices.subarray(value, endValue) };
      else {
        const [starts, ends] = [values.starts.subarray(value, endValue), values.ends.subarray(value, endValue)];
        yield { ...levels, values: { bytes: values.bytes, starts, ends } };
      }
      [entry, value] = [endEntry, endValue];
      if (entry === definitions.length) return;
      this.#entries = this.#bytes = 0;
      yield PAGE_END;
    }
  }

  /** Counts entries into the new page. Returns the first entry and the first value that it has no room for. */
  #advance(page: Page, firstEntry: number, firstValue: number): [entry: number, value: number] {
    const { repetitions, definitions, indices } = page;
    const { starts, ends } = page.values;
    const maxDefinition = this.#maxDefinition;
    const maxBytes = this.#limits.bytes;
    const fullAt = firstEntry + this.#limits.entries - this.#entries;
    let bytes = this.#bytes;
    let entry = firstEntry;
    let value = firstValue;
    for (; entry < definitions.length; entry++) {
      if ((entry >= fullAt || bytes >= maxBytes) && repetitions[entry] === 0) break;
      if (definitions[entry] !== maxDefinition) continue;
      const index = indices ? (indices[value++] as number) : value++;
      bytes += (ends[index] as number) - (starts[index] as number);
    }
    this.#entries += entry - firstEntry;
    this.#bytes = bytes;
    return [entry, value];
  }
}

/** Whether a value equals the one before it. In a sparse column that spares most values a look-up. */
function repeatsLast({ bytes, starts, ends }: Values, at: number): boolean {
  if (at === 0) return false;
  const start = starts[at] as number;
  const last = starts[at - 1] as number;
  const length = (ends[at] as number) - start;
  if ((ends[at - 1] as number) - last !== length) return false;
  for (let offset = 0; offset < length; offset++) if (bytes[start + offset] !== bytes[last + offset]) return false;
  return true;
}

/** A new dictionary, with its values in the order of their first use. */
class Dictionary {
  readonly #distinct = new DistinctValues();
  /** For each entry of a source's dictionary, its index here, or -1. */
  readonly #moves = new WeakMap<Values, Int32Array>();
  #valueCount = 0;
  #final: Values | undefined;

  /** The indices of the slice's values, or `undefined` if one of them cannot be added. */
  indicesOf({ values, indices }: Page): Uint32Array | undefined {
    const moves = indices && this.#movesOf(values);
    const found = new Uint32Array((indices ?? values.starts).length);
    for (let at = 0; at < found.length; at++) {
      const old = indices ? (indices[at] as number) : at;
      let index = moves ? (moves[old] as number) : repeatsLast(values, at) ? (found[at - 1] as number) : -1;
      if (index < 0) {
        const { count } = this.#distinct;
        const hasRoom = this.#hasRoom(this.#valueCount + at);
        index = this.#distinct.indexOf(values, old);
        if (index === count && !hasRoom) return undefined;
        if (moves) moves[old] = index;
      }
      found[at] = index;
    }
    this.#valueCount += found.length;
    return found;
  }

  /** No value can be added after this. */
  finish(): Values {
    this.#final ??= this.#distinct.finish();
    return this.#final;
  }

  #hasRoom(valueCount: number): boolean {
    const { count, size } = this.#distinct;
    const isTooVaried = count >= TOO_VARIED.count && count > TOO_VARIED.share * valueCount;
    return !this.#final && !isTooVaried && size < MAX_DICTIONARY_BYTES;
  }

  #movesOf(dictionary: Values): Int32Array {
    const moves = this.#moves.get(dictionary) ?? new Int32Array(dictionary.starts.length).fill(-1);
    this.#moves.set(dictionary, moves);
    return moves;
  }
}

/** A page that is being collected. It holds copies, since a slice would keep its whole source page in memory. */
class Draft {
  readonly repetitions = new Sink();
  readonly definitions = new Sink();
  /** Indices of four bytes each, or values in the plain encoding. */
  readonly content = new Sink();
  valueCount = 0;

  addLevels({ repetitions, definitions }: Levels): void {
    this.repetitions.put(repetitions);
    this.definitions.put(definitions);
  }

  addIndices({ buffer, byteOffset, byteLength, length }: Uint32Array): void {
    this.content.put(new Uint8Array(buffer, byteOffset, byteLength));
    this.valueCount += length;
  }

  addValues(values: Values, column: Column): void {
    writePlain(this.content, column, values);
    this.valueCount += values.starts.length;
  }

  get indices(): Uint32Array {
    return new Uint32Array(this.content.bytes.buffer, this.content.bytes.byteOffset, this.valueCount);
  }

  get levels(): Levels {
    return { repetitions: this.repetitions.written(), definitions: this.definitions.written() };
  }
}

/** Pages refer to a new dictionary up to the first with a value that it cannot take. From there on they are plain. */
export async function* repaginate(pages: AsyncIterable<Page>, column: Column): AsyncIterable<Page> {
  const isBoolean = column.type === TYPE.boolean;
  // Until they are written, booleans take a byte each.
  const stored = isBoolean ? { ...column, type: TYPE.fixedBytes } : column;
  const cutter = new PageCutter(column, PLAIN_PAGE);
  const dictionary = new Dictionary();
  let isPlain = isBoolean;
  let open = new Draft();
  /** The pages that refer to the dictionary are small, so they are joined into one. */
  let held = new Draft();

  function* release(): Iterable<Page> {
    if (held.definitions.length > 0) yield { ...held.levels, values: dictionary.finish(), indices: held.indices };
    held = new Draft();
  }

  function* add(slice: Page): Iterable<Page> {
    const indices = isPlain ? undefined : dictionary.indicesOf(slice);
    if (!indices && !isPlain) {
      isPlain = true;
      yield* release();
      const indexed = open;
      open = new Draft();
      open.addLevels(indexed.levels);
      open.addValues(pick(dictionary.finish(), indexed.indices), stored);
    }
    open.addLevels(slice);
    if (indices) open.addIndices(indices);
    else open.addValues(withoutDictionary(slice).values, stored);
  }

  function* endPage(): Iterable<Page> {
    if (isPlain) {
      const values = readValues(new Cursor(open.content.written(), "a page"), ENCODING.plain, stored, open.valueCount);
      yield { ...open.levels, values: { ...values, isPlain: !isBoolean } };
    } else {
      held.addLevels(open.levels);
      held.addIndices(open.indices);
      if (held.definitions.length >= MAX_HELD_ENTRIES) yield* release();
    }
    open = new Draft();
  }

  for await (const page of pages)
    for (const slice of cutter.cut(page)) yield* slice === PAGE_END ? endPage() : add(slice);
  yield* endPage();
  yield* release();
}
