// A written chunk's least and greatest value. Where the order is in doubt there are none, which is always true.
import { logicalType } from "./logical-type.ts";
import type { Column } from "./schema.ts";
import { type Statistics, TYPE } from "./structs.ts";
import { type Values, valueAt } from "./values.ts";

const MAX_BOUND_BYTES = 1024;

/** Whether value `a` comes before value `b`. */
type Order = (values: Values, a: number, b: number) => boolean;
type NumberReader = (bytes: Buffer, at: number) => number | bigint;

const byBytes: Order = ({ bytes, starts, ends }, a, b) => {
  let left = starts[a] as number;
  let right = starts[b] as number;
  for (; left < (ends[a] as number) && right < (ends[b] as number); left++, right++)
    if (bytes[left] !== bytes[right]) return (bytes[left] as number) < (bytes[right] as number);
  return right < (ends[b] as number);
};

function numberReader(column: Column): NumberReader | undefined {
  const logical = logicalType(column);
  const isSigned = logical.kind !== "integer" || logical.isSigned;
  if (column.type === TYPE.int32) return (bytes, at) => (isSigned ? bytes.readInt32LE(at) : bytes.readUInt32LE(at));
  if (column.type === TYPE.int64)
    return (bytes, at) => (isSigned ? bytes.readBigInt64LE(at) : bytes.readBigUInt64LE(at));
  if (column.type === TYPE.float) return (bytes, at) => bytes.readFloatLE(at);
  return column.type === TYPE.double ? (bytes, at) => bytes.readDoubleLE(at) : undefined;
}

export class Bounds {
  readonly #column: Column;
  readonly #read: NumberReader | undefined;
  #isBefore: Order | undefined;
  #bounds: [min: Buffer, max: Buffer] | undefined;

  constructor(column: Column) {
    const read = numberReader(column);
    this.#column = column;
    this.#read = read;
    if (read)
      this.#isBefore = ({ bytes, starts }, a, b) => read(bytes, starts[a] as number) < read(bytes, starts[b] as number);
    else if (["text", "boolean", "uuid"].includes(logicalType(column).kind)) this.#isBefore = byBytes;
  }

  add(values: Values): void {
    // Engines differ on where NaN belongs.
    if (this.#isFloat && values.starts.some((start) => Number.isNaN(this.#read?.(values.bytes, start))))
      this.#isBefore = undefined;
    if (!this.#isBefore || values.starts.length === 0) return;
    const candidates = [...extremes(values, this.#isBefore), ...(this.#bounds ?? [])];
    let end = 0;
    const ends = Uint32Array.from(candidates, ({ length }) => {
      end += length;
      return end;
    });
    const starts = ends.map((_, index) => ends[index - 1] ?? 0);
    this.#bounds = extremes({ bytes: Buffer.concat(candidates), starts, ends }, this.#isBefore);
  }

  finish(): Pick<Statistics, "min" | "max"> {
    if (!this.#isBefore || !this.#bounds || this.#bounds.some(({ length }) => length > MAX_BOUND_BYTES)) return {};
    const [min, max] = this.#bounds.map((bound) => Buffer.from(bound)) as [Buffer, Buffer];
    // A bound of zero must cover both signs of it.
    if (this.#isFloat && this.#read?.(min, 0) === 0) min.fill(0x80, min.length - 1);
    if (this.#isFloat && this.#read?.(max, 0) === 0) max.fill(0);
    return { min, max };
  }

  get #isFloat(): boolean {
    return this.#column.type === TYPE.float || this.#column.type === TYPE.double;
  }
}

function extremes(values: Values, isBefore: Order): [min: Buffer, max: Buffer] {
  let min = 0;
  let max = 0;
  for (let index = 1; index < values.starts.length; index++) {
    if (isBefore(values, index, min)) min = index;
    else if (isBefore(values, max, index)) max = index;
  }
  return [valueAt(values, min), valueAt(values, max)];
}
