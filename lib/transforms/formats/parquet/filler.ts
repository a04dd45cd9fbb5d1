// The fast way for a column that `fields` names: where the replacement needs only a value's length, no string is made.
import type { Fill } from "../../model/text-plan.ts";
import type { Edited } from "./edit-pages.ts";
import { prepareCall } from "./format/kernel.ts";
import { type Values, ValuesBuilder } from "./format/values.ts";

const LONGEST_MASK = 64;
const SPACE = 0x20;
const isContinuation = (byte: number): boolean => (byte & 0xc0) === 0x80;
const isVisibleAscii = (byte: number): boolean => byte > SPACE && byte < 0x80;

/** How many characters the value has, or -1 if it has blanks at its ends or control characters, which may stay. */
function plainLength(bytes: Buffer, start: number, end: number): number {
  let length = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at] as number;
    if (byte < SPACE) return -1;
    if (!isContinuation(byte)) length++;
  }
  if (start === end || (isVisibleAscii(bytes[start] as number) && isVisibleAscii(bytes[end - 1] as number)))
    return length;
  const text = bytes.toString("utf8", start, end);
  return length > 0 && text === text.trim() ? length : -1;
}

/** As `plainLength`, for all the values at once, but -1 for any that is not ASCII too. */
function asciiLengths({ bytes, starts, ends }: Values): Int32Array {
  const { kernel, places, copyOut } = prepareCall(bytes, starts, ends, starts.byteLength);
  kernel.asciiLengths(places[0], places[1], places[2], starts.length, places[3]);
  return copyOut(places[3], new Int32Array(starts.length));
}

/** Replaces values by their places in one dictionary of masks, which spares a chunk its writing and compressing too. */
export class Filler {
  readonly #fill: Fill;
  /** By the length of the value that each stands for. */
  readonly #masks: Values;

  constructor(fill: Fill) {
    const builder = new ValuesBuilder();
    for (let length = 0; length <= (fill.isPerCharacter ? LONGEST_MASK : 1); length++)
      builder.addText(fill.text.repeat(length));
    this.#fill = fill;
    this.#masks = builder.finish();
  }

  /** `undefined` if all are empty, or if any must be looked at as text. */
  edit(values: Values): Edited | undefined {
    const { bytes, starts, ends } = values;
    const { isPerCharacter } = this.#fill;
    const moves = asciiLengths(values);
    let count = 0;
    for (let index = 0; index < starts.length; index++) {
      let length = moves[index] as number;
      if (length < 0) length = plainLength(bytes, starts[index] as number, ends[index] as number);
      if (length < 0 || (isPerCharacter && length > LONGEST_MASK)) return undefined;
      moves[index] = isPerCharacter ? length : Math.sign(length);
      count += Math.sign(length);
    }
    if (count === 0) return undefined;
    this.#fill.count(count);
    return { values: this.#masks, moves, isDictionary: true };
  }
}
