// The JSON around the records under a `path`. It is held until it is known to be no more than that: a document
// without the path would otherwise leave whole, with its records unfiltered.
import { S3Error } from "../../s3/error.ts";
import { invalidJson, MAX_DEPTH, unreadable } from "./errors.ts";
import { fold } from "./names.ts";

const MAX_KEY_LENGTH = 2048;
const CHARS_IN_A_PART = 8192;

function keyOf(stored: string): string | undefined {
  try {
    return fold(JSON.parse(`"${stored}"`));
  } catch {
    return undefined;
  }
}

/** Takes the characters outside the lists, of one document after another. */
export class Wrapper {
  /** Whether what comes next is the inside of a list of records. */
  isInList = false;
  readonly #path: readonly string[];
  readonly #maxLength: number;
  /** The present key of each open object, and `undefined` for an array. */
  readonly #keys: (string | undefined)[] = [];
  #inString = false;
  #escaped = false;
  #string = "";
  #expectsList = false;
  /** Of the document that is open. Its text is in parts, as a string grown by characters takes far more memory. */
  #hasList = false;
  #firstLine = 1;
  #length = 0;
  #chars: string[] = [];
  #held = "";
  #released = "";
  /** What may leave. */
  #ready = "";

  constructor(path: readonly string[], maxLength: number) {
    this.#path = path;
    this.#maxLength = maxLength;
  }

  get hasText(): boolean {
    return this.#ready !== "";
  }

  takeText(): string {
    const text = this.#ready;
    this.#ready = "";
    return text;
  }

  add(char: string, line: number): void {
    const isBlank = " \t\r\n".includes(char);
    if (this.#keys.length === 0) {
      if (isBlank) {
        this.#ready += char;
        return;
      }
      this.#firstLine = line;
      if (char !== "{") throw this.#fault("is not a JSON object, as path needs");
    }
    this.#hold(char);
    if (this.#inString) this.#addToString(char);
    else if (!isBlank) this.#addToken(char);
  }

  /** `closing` is the list's bracket, and the blanks before it. */
  closeList(closing: string): void {
    this.isInList = false;
    this.#hold(closing);
  }

  end(): void {
    if (this.#keys.length > 0) throw this.#fault("is cut short");
  }

  #addToString(char: string): void {
    this.#inString = this.#escaped || char !== '"';
    this.#escaped = !this.#escaped && char === "\\";
    if (this.#inString && this.#string.length < MAX_KEY_LENGTH) this.#string += char;
  }

  #addToken(char: string): void {
    const keys = this.#keys;
    if (this.#expectsList) {
      if (char !== "[") throw this.#fault(`has no array under ${this.#name}`);
      this.#expectsList = false;
      this.isInList = this.#hasList = true;
      this.#release();
    } else if (char === '"') {
      this.#inString = true;
      this.#string = "";
    } else if (char === ":" && keys.length <= this.#path.length) {
      keys[keys.length - 1] = keyOf(this.#string);
      this.#expectsList = this.#isAtPath();
    } else if (char === "{" || char === "[") {
      if (keys.push(undefined) > MAX_DEPTH) throw this.#fault(`is nested over ${MAX_DEPTH} levels deep, the limit`);
    } else if (char === "}" || char === "]") {
      keys.pop();
      if (keys.length === 0) this.#endDocument();
    }
  }

  get #name(): string {
    return `the path ${JSON.stringify(this.#path.join("."))}`;
  }

  /** A key may hold dots itself. */
  #isAtPath(): boolean {
    return !this.#keys.includes(undefined) && this.#keys.join(".") === this.#path.map(fold).join(".");
  }

  #endDocument(): void {
    if (!this.#hasList) throw this.#fault(`has nothing under ${this.#name}`);
    const text = this.#released + this.#held + this.#chars.join("");
    try {
      JSON.parse(text);
    } catch {
      throw this.#fault(invalidJson(text));
    }
    this.#release();
    this.#released = "";
    this.#length = 0;
    this.#hasList = false;
  }

  #hold(text: string): void {
    this.#length += text.length;
    if (this.#length > this.#maxLength) {
      const message = `The document on line ${this.#firstLine} has over ${this.#maxLength} characters outside ${this.#name}, the limit (maxRecordLength).`;
      throw new S3Error("EntityTooLarge", message, { permanent: true });
    }
    if (this.#chars.push(text) === CHARS_IN_A_PART) this.#held += this.#chars.splice(0).join("");
  }

  #release(): void {
    const text = this.#held + this.#chars.splice(0).join("");
    this.#held = "";
    this.#released += text;
    this.#ready += text;
  }

  #fault(fault: string): S3Error {
    return unreadable(`The document on line ${this.#firstLine} ${fault}.`);
  }
}
