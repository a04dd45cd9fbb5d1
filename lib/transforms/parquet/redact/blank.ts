// The fast way for a column that `fields` names: where the replacement needs only a value's length, no string is made.
import type { Blank } from "../../pii/rules.ts";
import { type Values, ValuesBuilder } from "../format/values.ts";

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

/** `undefined` if all are empty, or if any must be looked at as text. */
export function blanked({ bytes, starts, ends }: Values, blank: Blank): Values | undefined {
  const builder = new ValuesBuilder(bytes.length);
  const unit = Buffer.from(blank.text);
  let run = unit;
  let count = 0;
  for (let index = 0; index < starts.length; index++) {
    const length = plainLength(bytes, starts[index] as number, ends[index] as number);
    if (length < 0) return undefined;
    const size = unit.length * (blank.isPerCharacter ? length : Math.sign(length));
    if (size > run.length) run = Buffer.alloc(2 * size, unit);
    builder.add(run, 0, size);
    count += Math.sign(length);
  }
  if (count === 0) return undefined;
  blank.count(count);
  return builder.finish();
}
