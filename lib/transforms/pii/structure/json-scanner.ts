// JSON and JSON Lines. From anything that is not JSON to the end of its line is plain text.
import { unescapeJson } from "./escapes.ts";
import { type Field, type Fields, isExplicit } from "./fields.ts";
import { checkDepth } from "./limits.ts";
import type { Scanner, Window } from "./window.ts";

const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const LITERAL =
  /(?:-?\d{1,400}(?:\.\d{1,400})?(?:[eE][+-]?\d{1,9})?|true|false|null|NaN|-?Infinity)(?=[ \t]{0,999}(?:[,\]}\r\n]|$))/y;

function closingQuote(window: Window, start: number): number {
  const { raw } = window;
  for (let at = window.find('"', start); ; at = window.find('"', at + 1)) {
    let run = at;
    while (run > start && raw.charCodeAt(run - 1) === BACKSLASH) run--;
    if (((at - run) & 1) === 0 || at === raw.length) return at;
  }
}

/** Whether a line is plainly part of a larger value: a lone bracket, or one that a comma, key or closing bracket follows. */
function continuesDocument(raw: string, start: number, end: number): boolean {
  return /^[[{]$|[\]}],$/.test(raw.slice(start, end).trimEnd()) || /^\s*[\]},"]/.test(raw.slice(end, end + 256));
}

export class JsonScanner implements Scanner {
  readonly #fields: Fields;
  /** The field of each open object or array, and which of the two it is. */
  readonly #open: Field[] = [];
  readonly #isObject: boolean[] = [];
  #field: Field;
  #expectsKey = false;
  /** After a syntax error the path is a guess, which must not spare anything. */
  #damaged = false;
  /** Once a record has ended this is JSON Lines, where a new line starts a new record even if the last was cut short. */
  #hasRecords = false;
  #inside: "string" | "text" | undefined;
  #lineEnd = -1;

  constructor(fields: Fields) {
    this.#fields = fields;
    this.#field = fields.root;
  }

  scan(window: Window): number {
    const { raw, limit } = window;
    let at = window.from;
    this.#lineEnd = -1;
    if (this.#inside) at = this.#inside === "string" ? this.#string(window, at) : this.#text(window, at);
    while (at < limit && !this.#inside) {
      const code = raw.charCodeAt(at);
      if (code === QUOTE) {
        const next = this.#string(window, at + 1);
        if (next === at) break;
        at = next;
      } else if (code === COMMA) {
        this.#afterValue();
        at++;
      } else if (code === COLON || code <= 0x20) at++;
      else if (code === OPEN_OBJECT || code === OPEN_ARRAY) this.#enter(window, at++);
      else if (code === CLOSE_OBJECT || code === CLOSE_ARRAY) {
        this.#leave();
        at++;
      } else at = this.#literal(window, at);
    }
    return at;
  }

  #startsRecord(window: Window, at: number): boolean {
    if (window.raw[at - 1] !== "\n") return false;
    if (this.#expectsKey || this.#damaged || this.#hasRecords) return true;
    // A first record that was cut short inside a kept field must not spare the records after it.
    return this.#field.rule?.kind === "keep" && !continuesDocument(window.raw, at, this.#endOfLine(window, at));
  }

  #enter(window: Window, at: number): void {
    const isObject = window.raw.charCodeAt(at) === OPEN_OBJECT;
    if (this.#startsRecord(window, at)) while (this.#open.length > 0) this.#leave();
    else if (this.#expectsKey) this.#damaged = true;
    if (this.#open.length === 0) this.#damaged = false;
    checkDepth(this.#open.push(this.#field));
    this.#isObject.push(isObject);
    this.#expectsKey = isObject;
  }

  #leave(): void {
    this.#field = this.#open.pop() ?? this.#fields.root;
    if (this.#isObject.pop() !== undefined && this.#open.length === 0) this.#hasRecords = true;
    this.#afterValue();
  }

  #afterValue(): void {
    const depth = this.#isObject.length;
    this.#expectsKey = depth > 0 && this.#isObject[depth - 1] === true;
  }

  #valueField(): Field | undefined {
    return this.#damaged && this.#field.rule?.kind === "keep" ? undefined : this.#field;
  }

  #endOfLine(window: Window, at: number): number {
    if (this.#lineEnd < at) this.#lineEnd = window.find("\n", at);
    return this.#lineEnd;
  }

  #string(window: Window, start: number): number {
    const whole = !this.#inside;
    const end = Math.min(closingQuote(window, start), this.#endOfLine(window, start));
    const isClosed = window.raw.charCodeAt(end) === QUOTE;
    if (end > window.limit && whole && window.canWait(start)) return start - 1;
    if (end <= window.limit && !isClosed) this.#damaged = true;
    const isKey = this.#expectsKey;
    window.add(start, end, "string", isKey ? undefined : this.#valueField(), whole && end <= window.limit);
    this.#inside = end > window.limit ? "string" : undefined;
    if (this.#inside) return window.safeCut(window.limit, start);
    if (isKey) {
      const parent = this.#open[this.#open.length - 1] ?? this.#fields.root;
      this.#field = this.#fields.child(parent, window.raw, start, end, unescapeJson);
      this.#expectsKey = false;
    } else this.#afterValue();
    return isClosed ? end + 1 : end;
  }

  #literal(window: Window, start: number): number {
    LITERAL.lastIndex = start;
    if (!LITERAL.test(window.raw)) return this.#text(window, start);
    const end = LITERAL.lastIndex;
    const first = window.raw.charCodeAt(start);
    const isNull = first === 0x6e;
    if (first <= 0x39 || (!isNull && isExplicit(this.#field.rule)))
      window.add(start, end, "number", this.#valueField());
    this.#afterValue();
    return end;
  }

  #text(window: Window, at: number): number {
    const end = this.#endOfLine(window, at);
    const field = this.#field.rule?.kind === "judge" && !this.#expectsKey ? this.#field : undefined;
    window.add(at, end, "text", field, false);
    this.#damaged = true;
    this.#inside = end > window.limit ? "text" : undefined;
    if (this.#inside) return window.safeCut(window.limit, at);
    this.#afterValue();
    return end;
  }
}
