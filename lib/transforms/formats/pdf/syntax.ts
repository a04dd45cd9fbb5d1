// PDF's syntax, for objects and for content streams. Text has one character for each byte.
import { isUtf8 } from "node:buffer";
import { damaged, tooLarge } from "../refusals.ts";

const MAX_DEPTH = 64;
/** The most strings, comments and items of arrays and dictionaries in one object or one page's content. */
const MAX_ITEMS = 2_000_000;
const SPACE = /[\0\t\n\f\r ]*/y;
const COMMENT = /%[^\r\n]*/y;
const WORD = /[^\0\t\n\f\r ()<>[\]{}/%]*/y;
const NUMBER = /^[+-]{0,2}[\d.][\d.+-]*$/;
const REFERENCE = /(\d+) \d+ R\b/y;
const IN_STRING = /[()]|\\./gs;
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", b: "\b", f: "\f" };
/** The characters from 0x80 to 0xa0, where PDF's own encoding of strings differs from Latin-1. */
const DOCUMENT_ENCODING = "•†‡…—–ƒ⁄‹›−‰„“”‘’‚™ﬁﬂŁŒŠŸŽıłœšž\x9f€";

export class Name {
  text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export class PdfString {
  bytes: string;

  constructor(bytes: string) {
    this.bytes = bytes;
  }

  get text(): string {
    const bytes = Buffer.from(this.bytes, "latin1");
    const mark = bytes.toString("hex", 0, 2);
    if (mark === "feff" || mark === "fffe")
      return new TextDecoder(mark === "feff" ? "utf-16be" : "utf-16le").decode(bytes);
    // Some programs write UTF-8 without its mark.
    if (mark === "efbb" || isUtf8(bytes)) return new TextDecoder().decode(bytes);
    return this.bytes.replace(/[\x80-\xa0]/g, (char) => DOCUMENT_ENCODING.charAt(char.charCodeAt(0) - 0x80));
  }

  set text(text: string) {
    this.bytes = /^[\t\n\r -~]*$/.test(text)
      ? text
      : Buffer.from(`\ufeff${text}`, "utf16le").swap16().toString("latin1");
  }
}

export class Reference {
  readonly number: number;

  constructor(number: number) {
    this.number = number;
  }
}

export class Dictionary extends Map<string, PdfObject> {
  /** A stream's bytes, as they are stored. */
  data: Buffer | undefined;
}

/** A plain string is a number, a boolean, `null` or an operator, as it was spelt. */
export type PdfObject = string | Name | PdfString | Reference | Dictionary | PdfObject[];

export function notPdf(reason: string): Error {
  return damaged("PDF", reason);
}

export function isOperator(token: PdfObject): token is string {
  return typeof token === "string" && !NUMBER.test(token) && token !== "true" && token !== "false" && token !== "null";
}

export class Parser {
  readonly text: string;
  at: number;
  /** The comments that were passed over. */
  readonly comments: string[] = [];
  #items = 0;

  constructor(text: string, at: number = 0) {
    this.text = text;
    this.at = at;
  }

  /** `undefined` at the end of the text. */
  next(depth: number = 0): PdfObject | undefined {
    if (depth > MAX_DEPTH) throw tooLarge(`PDF objects that are nested more than ${MAX_DEPTH} levels deep`);
    this.#skipSpace();
    const { text, at } = this;
    const char = text[at];
    if (char === undefined) return undefined;
    REFERENCE.lastIndex = at;
    const reference = REFERENCE.exec(text);
    const word = this.#take(reference ? REFERENCE : WORD);
    if (word) return reference ? new Reference(Number(reference[1])) : word;
    this.at++;
    if (char === "/")
      return new Name(
        this.#take(WORD).replace(/#([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))),
      );
    if (char === "(") return this.#counted(this.#literal());
    if (char === "[") return this.#until("]", depth);
    if (char !== "<" && char !== ">") return char;
    if (text[this.at] !== char) return char === "<" ? this.#counted(this.#hex()) : char;
    this.at++;
    if (char === ">") return ">>";
    const items = this.#until(">>", depth);
    const dictionary = new Dictionary();
    for (let index = 1; index < items.length; index += 2) {
      const key = items[index - 1];
      if (key instanceof Name) dictionary.set(key.text, items[index] as PdfObject);
    }
    return dictionary;
  }

  #skipSpace(): void {
    for (this.#take(SPACE); this.text[this.at] === "%"; this.#take(SPACE))
      this.comments.push(this.#counted(this.#take(COMMENT)));
  }

  #counted<Item>(item: Item): Item {
    if (++this.#items > MAX_ITEMS) throw tooLarge(`a PDF object or page of more than ${MAX_ITEMS} items`);
    return item;
  }

  #take(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    const [taken = ""] = pattern.exec(this.text) ?? [];
    this.at += taken.length;
    return taken;
  }

  #until(end: string, depth: number): PdfObject[] {
    const items: PdfObject[] = [];
    for (let item = this.next(depth + 1); item !== undefined && item !== end; item = this.next(depth + 1))
      if (!isOperator(item)) items.push(this.#counted(item));
    return items;
  }

  #hex(): PdfString {
    const digits = this.#take(/[^>]*>?/y).replace(/[^\da-f]/gi, "");
    return new PdfString(Buffer.from(`${digits}0`, "hex").toString("latin1"));
  }

  #literal(): PdfString {
    const { text, at } = this;
    IN_STRING.lastIndex = at;
    let end = text.length;
    for (let depth = 1, sign = IN_STRING.exec(text); sign; sign = IN_STRING.exec(text)) {
      depth += sign[0] === "(" ? 1 : sign[0] === ")" ? -1 : 0;
      if (depth > 0) continue;
      end = sign.index;
      break;
    }
    this.at = end + 1;
    const unescaped = (_: string, octal: string | undefined, char: string | undefined): string =>
      octal ? String.fromCharCode(Number.parseInt(octal, 8) & 0xff) : (ESCAPES[char ?? ""] ?? char ?? "");
    return new PdfString(text.slice(at, end).replace(/\\(?:([0-7]{1,3})|\r\n?|\n|(.))/gs, unescaped));
  }
}

/** `numberOf` gives an object's number in the file that is being written. */
export function write(object: PdfObject, numberOf: (reference: Reference) => number | undefined): string {
  if (typeof object === "string") return object;
  if (object instanceof Name)
    return `/${object.text.replace(/[^\w.+*-]/g, (char) => `#${Buffer.from(char, "latin1").toString("hex")}`)}`;
  if (object instanceof PdfString) return `(${object.bytes.replace(/[()\\]/g, "\\$&").replaceAll("\r", "\\r")})`;
  if (Array.isArray(object)) return `[${object.map((item) => write(item, numberOf)).join(" ")}]`;
  if (object instanceof Dictionary)
    return `<<${Array.from(object, ([key, value]) => `${write(new Name(key), numberOf)} ${write(value, numberOf)}`).join(" ")}>>`;
  const number = numberOf(object);
  return number === undefined ? "null" : `${number} 0 R`;
}
