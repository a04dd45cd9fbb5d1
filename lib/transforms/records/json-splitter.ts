// Cuts a stream of JSON into its records, which `JSON.parse` then checks. Only one record is ever held.
import { invalidJson, MAX_DEPTH, malformed, tooLong, unreadable } from "./errors.ts";
import type { DataRecord } from "./options.ts";
import { type Batch, inSmallPieces, type Row } from "./source.ts";
import type { Wrapper } from "./wrapper.ts";

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const INVALID = "is not valid JSON";
const MAX_INDENT = 256;
const TRY_PATH = " If it holds the records under a key, name that in path.";

/** What may follow each character outside the records of an array. `}` stands for a record. */
const FOLLOWS: Readonly<Record<string, string>> = { "": "[", "[": "{]", "}": ",]", ",": "{", "]": "" };

export class JsonSplitter {
  /** How many records there have been, and the first. */
  count = 0;
  first: DataRecord | undefined;
  readonly #wrapper: Wrapper | undefined;
  readonly #isArray: boolean;
  readonly #maxLength: number;
  #line = 1;
  #afterReturn = false;
  #outside = "";
  #indent = "";
  /** Of the record that is open. */
  #text = "";
  #firstLine = 1;
  #depth = 0;
  #inString = false;
  #escaped = false;
  #previous = 0;

  /** With a `wrapper`, the arrays are those that it finds. */
  constructor(isArray: boolean, maxLength: number, wrapper?: Wrapper) {
    this.#wrapper = wrapper;
    this.#isArray = isArray;
    this.#maxLength = maxLength;
  }

  async *batches(pieces: AsyncIterable<string>): AsyncGenerator<Batch> {
    for await (const piece of inSmallPieces(pieces)) yield* this.#split(piece);
    if (this.#depth > 0) throw malformed(this.#firstLine, "is cut short");
    if (this.#isArray && this.#outside !== "]" && this.#outside !== "")
      throw unreadable(`The JSON array is cut short on line ${this.#line}: it has no closing bracket.`);
    this.#wrapper?.end();
  }

  #split(piece: string): Batch[] {
    let rows: Batch = [];
    const batches = [rows];
    for (let at = 0; at < piece.length; ) {
      if (this.#depth === 0 && !this.#startsRecord(piece.charAt(at))) {
        at++;
        if (this.#wrapper?.hasText) {
          rows = Object.assign([], { wrapper: this.#wrapper.takeText() });
          batches.push(rows);
        }
        continue;
      }
      const end = this.#scan(piece, at);
      this.#text += piece.slice(at, end);
      if (this.#text.length > this.#maxLength)
        throw tooLong(this.#firstLine, this.#maxLength, this.#isArray ? "" : TRY_PATH);
      if (this.#depth === 0) rows.push(this.#finish());
      at = end;
    }
    return batches;
  }

  #startsRecord(char: string): boolean {
    this.#countLine(char.charCodeAt(0));
    const wrapper = this.#wrapper;
    if (wrapper && !wrapper.isInList) {
      wrapper.add(char, this.#line);
      this.#outside = wrapper.isInList ? "[" : "";
      return false;
    }
    if (" \t\r\n".includes(char)) {
      if (wrapper && this.#indent.length < MAX_INDENT) this.#indent += char;
      return false;
    }
    if (!(this.#isArray ? FOLLOWS[this.#outside] : "{")?.includes(char)) throw malformed(this.#line, this.#fault(char));
    if (char === "]") wrapper?.closeList(this.#indent + char);
    if (char !== "{") this.#indent = "";
    this.#outside = char === "{" ? "}" : char;
    this.#firstLine = this.#line;
    this.#previous = COMMA;
    return char === "{";
  }

  /** Of a character that cannot stand where it does, outside the records. */
  #fault(char: string): string {
    if (char === "/" || char === "#") return invalidJson("#");
    if (char === "]" && this.#outside === ",") return invalidJson(",]");
    const expectsRecord = !this.#isArray || this.#outside === "[" || this.#outside === ",";
    return expectsRecord ? "is not a JSON object" : INVALID;
  }

  /** Returns where the record ends, or else the piece. A record that lacks its end is caught where the next begins. */
  #scan(piece: string, from: number): number {
    for (let at = from; at < piece.length; at++) {
      const code = piece.charCodeAt(at);
      if (this.#inString) {
        if (code < SPACE)
          throw malformed(this.#firstLine, `${INVALID}: a string holds a line end or a control character`);
        if (this.#escaped) this.#escaped = false;
        else if (code === BACKSLASH) this.#escaped = true;
        else if (code === QUOTE) this.#inString = false;
        continue;
      }
      this.#countLine(code);
      if (code <= SPACE) continue;
      if (code === QUOTE) this.#inString = true;
      else if (code === OPEN_OBJECT || code === OPEN_ARRAY) this.#enter();
      else if ((code === CLOSE_OBJECT || code === CLOSE_ARRAY) && --this.#depth === 0) return at + 1;
      this.#previous = code;
    }
    return piece.length;
  }

  #enter(): void {
    if (this.#previous !== COLON && this.#previous !== COMMA && this.#previous !== OPEN_ARRAY)
      throw malformed(this.#firstLine, INVALID);
    if (++this.#depth > MAX_DEPTH)
      throw malformed(this.#firstLine, `is nested over ${MAX_DEPTH} levels deep, the limit`);
  }

  #countLine(code: number): void {
    if (code === CR || (code === LF && !this.#afterReturn)) this.#line++;
    this.#afterReturn = code === CR;
  }

  #finish(): Row {
    const raw = this.#text;
    this.#text = "";
    const indent = this.#indent;
    this.#indent = "";
    try {
      const parsed: DataRecord = JSON.parse(raw);
      if (this.count++ === 0) this.first = parsed;
      return { raw, parsed, indent };
    } catch {
      // Not kept as the cause, because its message quotes the text.
      throw malformed(this.#firstLine, invalidJson(raw));
    }
  }
}
