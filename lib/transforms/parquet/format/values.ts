// Values of every type are held as spans of bytes, so that whatever is only moved stays exact and makes no objects.
import { Sink } from "./cursor.ts";
import { checkLimit, MAX_PAGE_BYTES } from "./errors.ts";

export interface Values {
  bytes: Buffer;
  starts: Uint32Array;
  ends: Uint32Array;
}

/** A data page. It has an entry for each value, null and empty list, and a level of each kind for each entry. */
export interface Page {
  repetitions: Uint8Array;
  definitions: Uint8Array;
  /** Those that are not null. With `indices`, the chunk's dictionary. */
  values: Values;
  indices?: Uint32Array | undefined;
}

export function fixedValues(bytes: Buffer, width: number): Values {
  const bounds = new Uint32Array(bytes.length / width + 1);
  for (let index = 0; index < bounds.length; index++) bounds[index] = index * width;
  return { bytes, starts: bounds.subarray(0, -1), ends: bounds.subarray(1) };
}

export function valueAt({ bytes, starts, ends }: Values, index: number): Buffer {
  return bytes.subarray(starts[index], ends[index]);
}

export function pick({ bytes, starts, ends }: Values, indices: Uint32Array): Values {
  return {
    bytes,
    starts: indices.map((index) => starts[index] as number),
    ends: indices.map((index) => ends[index] as number),
  };
}

export function withoutDictionary(page: Page): Page {
  return page.indices ? { ...page, values: pick(page.values, page.indices), indices: undefined } : page;
}

export class ValuesBuilder {
  readonly #sink = new Sink();
  readonly #bounds = [0];

  get count(): number {
    return this.#bounds.length - 1;
  }

  get size(): number {
    return this.#sink.length;
  }

  add(bytes: Uint8Array, start?: number, end?: number): void {
    this.#sink.put(bytes, start, end);
    this.#endValue();
  }

  addText(text: string): void {
    this.#sink.text(text);
    this.#endValue();
  }

  #endValue(): void {
    checkLimit(this.size, MAX_PAGE_BYTES, "bytes in a page");
    this.#bounds.push(this.size);
  }

  finish(): Values {
    const bounds = Uint32Array.from(this.#bounds);
    return { bytes: this.#sink.written(), starts: bounds.subarray(0, -1), ends: bounds.subarray(1) };
  }
}
