import { createHash } from "node:crypto";
import { seededRandom } from "../support/bytes.ts";

export class Dice {
  readonly #random: () => number;

  constructor(seed: number) {
    // Neighbouring seeds would start with nearly the same numbers.
    this.#random = seededRandom(createHash("sha256").update(String(seed)).digest().readUInt32LE());
  }

  below(limit: number) {
    return Math.floor(this.#random() * limit);
  }

  pick<T>(items: readonly T[]) {
    return items[this.below(items.length)] as T;
  }
}

const EDGE_NUMBERS = ["00", "01", "7f", "80", "ff", "0000", "ffff", "00000000", "ffffff7f", "7fffffff", "ffffffff"];
const BINARY_TOKENS = EDGE_NUMBERS.map((hex) => Buffer.from(hex, "hex"));
const TEXT_TOKENS = [
  ..."\"'\\,;:=&%+-/<>[]{}*?. \t\r\n09é😀\ufeff\u2028",
  ...String.raw`"" \u \ud800 \" %00 %2F %ff &amp; &#0; &#x110000; <!-- --> <![CDATA[ ]]> <? </ />`.split(" "),
  ..."null 1e999 -0 99999999999999999999 __proto__ constructor".split(" "),
  "\r\n",
].map((text) => Buffer.from(text));

function mutateOnce(dice: Dice, bytes: Buffer, tokens: readonly Buffer[]) {
  // Framing lies mostly at the two ends.
  const nearEdge = dice.below(Math.min(bytes.length, 48) + 1);
  const at = dice.pick([nearEdge, bytes.length - nearEdge, dice.below(bytes.length), dice.below(bytes.length)]);
  const length = 1 + dice.below(dice.pick([2, 8, 64]));
  const from = dice.below(bytes.length);
  const token = dice.pick(tokens);
  const byte = bytes[at] ?? 0;
  const splice = (removed: number, added: Uint8Array) =>
    Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
  const repeated = (piece: Buffer) => Buffer.concat(Array(dice.pick([2, 2, 5, 40, 40, 1200])).fill(piece));
  return dice.pick([
    () => splice(1, Buffer.of(byte ^ (1 << dice.below(tokens === TEXT_TOKENS ? 7 : 8)))),
    () => splice(1, Buffer.of(byte + dice.pick([-1, 1]))),
    () => splice(token.length, token),
    () => splice(0, token),
    () => splice(0, repeated(token)),
    () => splice(0, repeated(bytes.subarray(at, at + Math.min(length, 16)))),
    () => splice(length, Buffer.alloc(0)),
    () => splice(dice.pick([0, length]), bytes.subarray(from, from + length)),
    () => bytes.subarray(0, at),
  ])();
}

export function mutate(dice: Dice, valid: Uint8Array | string, tokens: readonly Buffer[] = BINARY_TOKENS) {
  let bytes: Buffer = Buffer.from(valid);
  // A control, as a checksum refuses nearly everything else.
  if (dice.below(12) === 0) return bytes;
  for (let left = dice.pick([1, 1, 1, 2, 3, 6]); left > 0; left--) bytes = mutateOnce(dice, bytes, tokens);
  return bytes;
}

export const mutateText = (dice: Dice, valid: string) => mutate(dice, valid, TEXT_TOKENS).toString();

/** As Node gives a header or a request target: a character for each byte. */
export const mutateHeader = (dice: Dice, valid: string) => mutate(dice, valid, TEXT_TOKENS).toString("latin1");
