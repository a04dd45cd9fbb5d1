// Reads text as people save it, and writes it back the same way.
// The input is cut into fixed blocks first, so neither the verdict nor the pieces depend on how it arrived.
import { isAscii, isUtf8 } from "node:buffer";
import { type Bytes, inBlocks } from "../../bytes/bytes.ts";
import { S3Error } from "../../s3/error.ts";

// By table, because Node 20's TextDecoder reads Windows-1252 as Latin-1 and there is no encoder.

/** Bytes 0x80 to 0x9f. The five that are unassigned stand for themselves. */
const HIGH = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const UNASSIGNED = /[\x81\x8d\x8f\x90\x9d]/;
const BEYOND_LATIN1 = /[\u0100-\uffff]/g;

/** `undefined` if a byte has no meaning in this encoding. */
function decodeWindows1252(bytes: Buffer): string | undefined {
  const text = bytes.toString("latin1");
  if (UNASSIGNED.test(text)) return undefined;
  return text.replace(/[\x80-\x9f]/g, (char) => HIGH.charAt(char.charCodeAt(0) - 0x80));
}

/** `undefined` if a character has no byte in this encoding. */
function encodeWindows1252(text: string): Buffer | undefined {
  let encodable = true;
  const latin1 = text.replace(BEYOND_LATIN1, (char) => {
    const index = HIGH.indexOf(char);
    if (index < 0) encodable = false;
    return String.fromCharCode(0x80 + index);
  });
  return encodable ? Buffer.from(latin1, "latin1") : undefined;
}

/** `ascii` is undecided: it becomes UTF-8 or Windows-1252 at the first block with another byte. */
export type TextEncoding = "ascii" | "utf-8" | "utf-16le" | "utf-16be" | "windows-1252";

export const TEXT_BLOCK_BYTES = 64 * 1024;

const BOMS: readonly (readonly [hex: string, encoding: TextEncoding | "utf-32"])[] = [
  ["fffe0000", "utf-32"],
  ["0000feff", "utf-32"],
  ["efbbbf", "utf-8"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
];

export function notText(reason: string): S3Error {
  return new S3Error("UnexpectedContent", `This object is not readable as text: ${reason}.`, { permanent: true });
}

/** UTF-16 without a BOM shows in its zero bytes, nearly all on one side. */
function unmarkedUtf16(block: Buffer): TextEncoding | undefined {
  if (block.length % 2 === 1 || !block.includes(0)) return undefined;
  let even = 0;
  let odd = 0;
  for (let at = 0; at < block.length; at += 2) {
    if (block[at] === 0) even++;
    if (block[at + 1] === 0) odd++;
  }
  if (Math.max(even, odd) < block.length / 8 || Math.min(even, odd) > Math.max(even, odd) / 16) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

/** How many bytes at the end begin a UTF-8 sequence that the next block completes. */
function unfinishedUtf8(block: Buffer): number {
  for (let back = 1; back <= 3; back++) {
    const byte = block[block.length - back] ?? 0;
    if (byte < 0x80) return 0;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? back : 0;
  }
  return 0;
}

/** Windows-1252 text almost never forms UTF-8 sequences by chance, so text that mostly does is damaged UTF-8. */
function isDamagedUtf8(block: Buffer): boolean {
  const beyondAscii = block.toString("utf8").match(/[\x80-\uffff]/g) ?? [];
  return beyondAscii.filter((char) => char === "\ufffd").length * 2 <= beyondAscii.length;
}

function hasManyControls(text: string): boolean {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: all but tabs, line ends, backspace and colour escapes
  const controls = text.match(/[\x02-\x07\x0e-\x19\x7f]/g)?.length ?? 0;
  return controls > 1 && controls > text.length / 32 && !isHiveText(text);
}

/** Hive parts cells by byte 1, the items of a list by byte 2, and a key from its value by byte 3. */
function isHiveText(text: string): boolean {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are its delimiters.
  return /^[^\n\x01]*\x01[^\n]*\n/.test(text) && !/[\x00\x04-\x07\x0e-\x19\x7f]/.test(text);
}

/** Long runs of zero bytes, UTF-16 inside other text, and control characters that no text has. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what tells.
const BINARY_SIGNS = /(?<!\0)\0{256}|\0[^\0,;|\t\n]\0[^\0]\0|[\x02-\x08\x0e-\x1a\x1c-\x1f\x7f]/;

/** Databases export values that are padded with zero bytes, or hold a stray one. Such text still has lines. */
function hasBinaryZeros(text: string, isStart: boolean): boolean {
  return text.includes("\0") && (BINARY_SIGNS.test(text) || (isStart && !/^[^\0].*[\r\n]/s.test(text)));
}

/** One pass over one text. Decoding then encoding gives back the same bytes, BOM included. */
export class TextCodec {
  encoding: TextEncoding = "ascii";
  #bom: Buffer = Buffer.alloc(0);
  #offset = 0;
  /** Set once non-ASCII text has been written, after which the output's encoding cannot follow the input's. */
  #writtenAs: TextEncoding | undefined;

  /** The text without its BOM, in pieces that never split a character. Throws `UnexpectedContent` on anything else. */
  async *decode(bytes: Bytes): AsyncIterable<string> {
    let carried: Buffer | undefined;
    for await (const next of inBlocks(bytes, TEXT_BLOCK_BYTES)) {
      const block =
        carried === undefined ? this.#readStart(next) : carried.length ? Buffer.concat([carried, next]) : next;
      const end = block.length - (next.length < TEXT_BLOCK_BYTES ? 0 : this.#unfinished(block));
      carried = block.subarray(end);
      yield this.#decodeBlock(block.subarray(0, end));
    }
    if (carried?.length) yield this.#decodeBlock(carried);
  }

  /** The first call puts the BOM back in front. */
  encode(text: string): Buffer {
    const encoded = this.#encodeText(text);
    if (!encoded) {
      const message = "The output has a character that Windows-1252, this object's encoding, cannot hold.";
      throw new S3Error("UnexpectedContent", message, { permanent: true });
    }
    if (this.encoding === "ascii" && encoded.length !== text.length) this.#writtenAs = "utf-8";
    const bom = this.#bom;
    this.#bom = bom.subarray(0, 0);
    return bom.length > 0 ? Buffer.concat([bom, encoded]) : encoded;
  }

  #encodeText(text: string): Buffer | undefined {
    const encoding = this.#writtenAs ?? this.encoding;
    if (encoding === "windows-1252") return encodeWindows1252(text);
    if (encoding === "utf-16be") return Buffer.from(text, "utf16le").swap16();
    return Buffer.from(text, encoding === "utf-16le" ? "utf16le" : "utf8");
  }

  #readStart(block: Buffer): Buffer {
    const start = block.toString("hex", 0, 4);
    const [bom = "", encoding = unmarkedUtf16(block) ?? "ascii"] = BOMS.find(([hex]) => start.startsWith(hex)) ?? [];
    if (encoding === "utf-32") throw notText("it is UTF-32. Save it as UTF-8");
    this.encoding = encoding;
    this.#bom = Buffer.from(bom, "hex");
    return block.subarray(this.#bom.length);
  }

  #unfinished(block: Buffer): number {
    if (!this.encoding.startsWith("utf-16")) return unfinishedUtf8(block);
    const highByte = block.at(this.encoding === "utf-16le" ? -1 : -2) ?? 0;
    return (highByte & 0xfc) === 0xd8 ? 2 : 0;
  }

  #decodeBlock(block: Buffer): string {
    const where = `in bytes ${this.#offset} to ${this.#offset + block.length}`;
    const text = this.#toText(block);
    if (block.includes(0) && (text === undefined || hasBinaryZeros(text, this.#offset === 0)))
      throw notText(`it looks binary, with zero bytes ${where}`);
    if (text === undefined) throw notText(`there is invalid ${this.encoding.toUpperCase()} ${where}`);
    if (this.#offset === 0 && hasManyControls(text)) throw notText("it looks binary, with many control characters");
    this.#offset += block.length;
    return text;
  }

  #toText(block: Buffer): string | undefined {
    if (this.encoding.startsWith("utf-16")) {
      if (block.length % 2 === 1) return undefined;
      return (this.encoding === "utf-16be" ? Buffer.from(block).swap16() : block).toString("utf16le");
    }
    if (isAscii(block)) return block.toString("latin1");
    const valid = isUtf8(block);
    if (this.encoding === "ascii") this.encoding = valid || isDamagedUtf8(block) ? "utf-8" : "windows-1252";
    if (this.encoding === "windows-1252") return decodeWindows1252(block);
    return valid ? block.toString("utf8") : undefined;
  }
}
