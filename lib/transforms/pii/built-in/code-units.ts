import { endianness } from "node:os";

/** Zeros after the text, so that a look ahead needs no test of the length. */
const PADDING = 8;
let units = new Uint16Array(0);
/** Several finders read each text. */
let held: string | undefined;

/** The text as an array, which is quicker to walk than a string. The next call overwrites it. */
export function codeUnitsOf(text: string): Uint16Array {
  if (text === held) return units;
  held = text;
  const length = text.length + PADDING;
  if (units.length < length) units = new Uint16Array(2 * length);
  const bytes = Buffer.from(units.buffer, 0, 2 * text.length);
  bytes.write(text, "utf16le");
  if (endianness() === "BE") bytes.swap16();
  return units.fill(0, text.length, length);
}
