// Decodes text as people save it, and encodes it back the same way. The encoding comes from the BOM, the `encoding`
// option or the charset, in that order, or else is UTF-8 or Windows-1252. The input is cut into fixed blocks first, so
// that its chunking cannot change the result. legacy-encodings.ts has all but UTF-8 and UTF-16.
import { isAscii, isUtf8 } from "node:buffer";
import type { ObjectHeaders } from "../../api/transform.ts";
import { type Bytes, inBlocks } from "../../bytes/bytes.ts";
import { S3Error } from "../../s3/error.ts";
import { charsetOf, EncodingError, encodingName } from "./encoding.ts";
import { type LegacyCodec, legacyCodec, refuseNonLatin } from "./legacy-encodings.ts";

export const TEXT_BLOCK_BYTES = 64 * 1024;

const BOMS: readonly (readonly [hex: string, encoding: string])[] = [
  ["fffe0000", "utf-32"],
  ["0000feff", "utf-32"],
  ["efbbbf", "utf-8"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
];

export function notText(reason: string): S3Error {
  return new S3Error("UnexpectedContent", `This object is not readable as text: ${reason}.`, { permanent: true });
}

/** Detects UTF-16 without a BOM by its zero bytes, which are nearly all at even or all at odd offsets. */
function unmarkedUtf16(block: Buffer): string | undefined {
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

/** Whether most bytes beyond ASCII form UTF-8 sequences, which Windows-1252 text almost never does by chance. */
function isDamagedUtf8(block: Buffer): boolean {
  const beyondAscii = block.toString("utf8").match(/[\x80-\uffff]/g) ?? [];
  return beyondAscii.filter((char) => char === "\ufffd").length * 2 <= beyondAscii.length;
}

function hasManyControls(text: string): boolean {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: all but tabs, line ends, backspace and colour escapes
  const controls = text.match(/[\x02-\x07\x0e-\x19\x7f]/g)?.length ?? 0;
  return controls > 1 && controls > text.length / 32 && !isHiveText(text);
}

/** Whether this is Hive's text format, which uses bytes 1, 2 and 3 as delimiters. */
function isHiveText(text: string): boolean {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are its delimiters.
  return /^[^\n\x01]*\x01[^\n]*\n/.test(text) && !/[\x00\x04-\x07\x0e-\x19\x7f]/.test(text);
}

/** Long runs of zero bytes, UTF-16 inside other text, and control characters that no text has. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what tells.
const BINARY_SIGNS = /(?<!\0)\0{256}|\0[^\0,;|\t\n]\0[^\0]\0|[\x02-\x08\x0e-\x1a\x1c-\x1f\x7f]/;

/** Whether the zero bytes mean binary data. Database exports pad values with zeros too, but still have lines. */
function hasBinaryZeros(text: string, isStart: boolean): boolean {
  return text.includes("\0") && (BINARY_SIGNS.test(text) || (isStart && !/^[^\0].*[\r\n]/s.test(text)));
}

const ASCII_RUN = /[ -~\t\r\n]{48}/g;
/** As high bytes, ASCII's others stand for kana and Han characters. These stand for symbols and rare scripts. */
const RARE_HIGH_BYTE = /[^0N-~]/;

/**
 * Whether UTF-16 has ASCII text in it, as when two programs append to one log. That would be read as Han characters,
 * in which nothing is found. Unlike those, its high bytes are varied, and several are rare ones.
 */
function hasAsciiText(block: Buffer, encoding: string): boolean {
  const highOffset = encoding === "utf-16le" ? 1 : 0;
  for (const { 0: run, index } of block.toString("latin1").matchAll(ASCII_RUN)) {
    const highBytes = [...new Set([...run].filter((_, at) => (index + at) % 2 === highOffset))];
    if (highBytes.length >= 8 && highBytes.filter((byte) => RARE_HIGH_BYTE.test(byte)).length >= 2) return true;
  }
  return false;
}

/** Windows-1252 leaves five bytes unassigned, which decode to these. */
const C1_CONTROL = /[\x80-\x9f]/;

const isUtf16 = (encoding: string | undefined): boolean => encoding?.startsWith("utf-16") === true;
const isLegacy = (encoding: string): boolean => encoding !== "ascii" && !encoding.startsWith("utf-");

/** Whether the block needs its declared charset. UTF-16 and ISO-2022-JP could otherwise be taken for ASCII. */
function needsCharset(block: Buffer, charset: string): boolean {
  if (isUtf16(charset)) return block.includes(0) || !isUtf8(block.subarray(0, block.length - unfinishedUtf8(block)));
  return charset === "iso-2022-jp" && isAscii(block);
}

/** One pass over one text. Decoding then encoding gives back the same bytes, BOM included. */
export class TextCodec {
  /** A WHATWG name, or `ascii` until the first block with another byte decides. */
  encoding = "ascii";
  readonly #option: string | undefined;
  /** The content type's charset. Valid UTF-8 overrides it, because it is often a default or out of date. */
  #charset: string | undefined;
  #legacy: LegacyCodec | undefined;
  #bom: Buffer = Buffer.alloc(0);
  #offset = 0;
  /** Set once non-ASCII text has been written, after which the output's encoding cannot follow the input's. */
  #writtenAs: string | undefined;

  /** `label` is the `encoding` option. */
  constructor(headers?: Pick<ObjectHeaders, "contentType">, label?: string) {
    this.#option = label && encodingName(label);
    this.#charset = charsetOf(headers?.contentType);
  }

  /** The text without its BOM, in pieces that never split a character. Throws `UnexpectedContent` on anything else. */
  async *decode(bytes: Bytes): AsyncIterable<string> {
    let carried: Buffer | undefined;
    for await (const next of inBlocks(bytes, TEXT_BLOCK_BYTES)) {
      const block =
        carried === undefined ? await this.#readStart(next) : carried.length ? Buffer.concat([carried, next]) : next;
      const isLast = next.length < TEXT_BLOCK_BYTES;
      const end = block.length - (isLast ? 0 : this.#unfinished(block));
      carried = block.subarray(end);
      yield await this.#decodeBlock(block.subarray(0, end), isLast);
    }
    // An empty text may still get output, in the declared encoding.
    carried ??= await this.#readStart(Buffer.alloc(0));
    const rest = await this.#decodeBlock(carried, true);
    if (rest) yield rest;
  }

  /** Encodes a piece of output. The first call puts the BOM back in front. */
  encode(text: string): Buffer {
    const encoding = this.#writtenAs ?? (this.encoding === "ascii" ? (this.#charset ?? "utf-8") : this.encoding);
    const encoded = this.#toBytes(text, encoding);
    if (this.encoding === "ascii" && !isAscii(encoded)) this.#writtenAs = encoding;
    const bom = this.#bom;
    this.#bom = bom.subarray(0, 0);
    return bom.length > 0 ? Buffer.concat([bom, encoded]) : encoded;
  }

  #toBytes(text: string, encoding: string): Buffer {
    if (encoding === "utf-8") return Buffer.from(text);
    if (encoding === "utf-16le") return Buffer.from(text, "utf16le");
    if (encoding === "utf-16be") return Buffer.from(text, "utf16le").swap16();
    try {
      const { buffer, byteOffset, length } = (this.#legacy as LegacyCodec).encode(text);
      return Buffer.from(buffer, byteOffset, length);
    } catch {
      const message = `The output has a character that ${encoding}, this object's encoding, cannot hold.`;
      throw new S3Error("UnexpectedContent", message, { permanent: true });
    }
  }

  async #readStart(block: Buffer): Promise<Buffer> {
    const start = block.toString("hex", 0, 4);
    const [bom = "", marked] = BOMS.find(([hex]) => start.startsWith(hex)) ?? [];
    if (marked === "utf-32") throw notText("it is UTF-32. Save it as UTF-8");
    const charset = this.#charset && needsCharset(block, this.#charset) ? this.#charset : undefined;
    this.encoding = marked ?? this.#option ?? unmarkedUtf16(block) ?? charset ?? "ascii";
    if (isUtf16(this.#charset)) this.#charset = undefined;
    const expected = this.encoding === "ascii" ? this.#charset : this.encoding;
    if (expected && isLegacy(expected)) this.#legacy = await legacyCodec(expected);
    this.#bom = Buffer.from(bom, "hex");
    return block.subarray(this.#bom.length);
  }

  #unfinished(block: Buffer): number {
    if (!isUtf16(this.encoding)) return unfinishedUtf8(block);
    const highByte = block.at(this.encoding === "utf-16le" ? -1 : -2) ?? 0;
    return (highByte & 0xfc) === 0xd8 ? 2 : 0;
  }

  async #decodeBlock(block: Buffer, isLast: boolean): Promise<string> {
    const decides = this.encoding === "ascii" && !isAscii(block);
    if (decides) await this.#decide(block);
    const where = `in bytes ${this.#offset} to ${this.#offset + block.length}`;
    const isDeclared = this.encoding === this.#option || this.encoding === this.#charset;
    const isAssumed = this.encoding === "windows-1252" && !isDeclared;
    const text = this.#toText(block, isLast);
    if (isUtf16(this.encoding) && hasAsciiText(block, this.encoding))
      throw notText(`it mixes UTF-16 with another encoding ${where}`);
    if (block.includes(0) && (text === undefined || hasBinaryZeros(text, this.#offset === 0)))
      throw notText(`it looks binary, with zero bytes ${where}`);
    if (this.#offset === 0 && hasManyControls(text ?? block.toString("latin1")))
      throw notText("it looks binary, with many control characters");

    if (decides && isAssumed) await refuseNonLatin(block);
    if (text === undefined || (isAssumed && C1_CONTROL.test(text)))
      throw new EncodingError(`there is invalid ${this.encoding.toUpperCase()} ${where}`);
    this.#offset += block.length;
    return text;
  }

  /** Settles the encoding at the first block that is not ASCII. */
  async #decide(block: Buffer): Promise<void> {
    if (isUtf8(block)) this.encoding = "utf-8";
    else this.encoding = this.#charset ?? (isDamagedUtf8(block) ? "utf-8" : "windows-1252");
    if (isLegacy(this.encoding)) this.#legacy ??= await legacyCodec(this.encoding);
  }

  /** Decodes a block, or returns `undefined` if its bytes are invalid. */
  #toText(block: Buffer, isLast: boolean): string | undefined {
    if (isLegacy(this.encoding)) {
      try {
        return this.#legacy?.decode(block, isLast);
      } catch {
        return undefined;
      }
    }
    if (isUtf16(this.encoding)) {
      if (block.length % 2 === 1) return undefined;
      return (this.encoding === "utf-16be" ? Buffer.from(block).swap16() : block).toString("utf16le");
    }
    if (isAscii(block)) return block.toString("latin1");
    return isUtf8(block) ? block.toString("utf8") : undefined;
  }
}
