// JSON and JSON Lines. From anything that is not JSON to the end of its line is plain text.
import { isExplicit } from "../rules.ts";
import { unescapeJson } from "./escapes.ts";
import type { Field, Fields } from "./fields.ts";
import { type Container, JsonTables } from "./json-tables.ts";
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
/** An object that starts this near the limit is left to the next window, which sees its label and value together. */
const LONGEST_PAIR = 2048;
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
  readonly #tables: JsonTables;
  /** The innermost open object or array. */
  #open: Container | undefined;
  #depth = 0;
  #records = 0;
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
    this.#tables = new JsonTables(fields);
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
        if (this.#open) this.#open.index++;
        this.#afterValue();
        at++;
      } else if (code === COLON || code <= 0x20) at++;
      else if (code === OPEN_OBJECT && limit - at < LONGEST_PAIR && this.#defersObject(window, at)) break;
      else if (code === OPEN_OBJECT || code === OPEN_ARRAY) this.#enter(window, at++);
      else if (code === CLOSE_OBJECT || code === CLOSE_ARRAY) {
        this.#leave(window);
        at++;
      } else at = this.#literal(window, at);
    }
    return at;
  }

  #defersObject(window: Window, at: number): boolean {
    return this.#fields.hasValueFields && !window.isLast && at > window.from;
  }

  #startsRecord(window: Window, at: number): boolean {
    if (window.raw[at - 1] !== "\n") return false;
    if (this.#expectsKey || this.#damaged || this.#hasRecords) return true;
    // A first record that was cut short inside a kept field must not spare the records after it.
    return this.#field.rule?.kind === "keep" && !continuesDocument(window.raw, at, this.#endOfLine(window, at));
  }

  #enter(window: Window, at: number): void {
    const isObject = window.raw.charCodeAt(at) === OPEN_OBJECT;
    if (this.#startsRecord(window, at)) while (this.#open) this.#leave(window);
    else if (this.#expectsKey) this.#damaged = true;
    const parent = this.#open;
    if (!parent) this.#damaged = false;
    checkDepth(++this.#depth);
    // A value that is wrapped, as in `"value": {"stringValue": …}`, stays with its label.
    if (isObject && !(parent?.isObject && this.#field.role === "value")) window.record = ++this.#records;
    const { record } = window;
    this.#open = {
      field: this.#field,
      isObject,
      parent,
      record,
      index: 0,
      table: undefined,
      rowOf: undefined,
      names: undefined,
    };
    if (!isObject) this.#tables.enterArray(this.#open);
    this.#expectsKey = isObject;
  }

  #leave(window: Window): void {
    const closed = this.#open;
    this.#field = closed?.field ?? this.#fields.root;
    this.#open = closed?.parent;
    window.record = this.#open?.record ?? 0;
    if (closed && --this.#depth === 0) this.#hasRecords = true;
    this.#afterValue();
  }

  #afterValue(): void {
    this.#expectsKey = this.#open?.isObject === true;
  }

  #valueField(window: Window, start: number, end: number): Field | undefined {
    const open = this.#open;
    const list = open?.isObject ? open.parent : open;
    const isInTable = open && list && (list.rowOf || list.names);
    const field = isInTable
      ? this.#tables.fieldOf(open, this.#field, unescapeJson(window.raw.slice(start, end)))
      : this.#field;
    return this.#damaged && field.rule?.kind === "keep" ? undefined : field;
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
    window.add(
      start,
      end,
      "string",
      isKey ? this.#fields.label : this.#valueField(window, start, end),
      whole && end <= window.limit,
    );
    this.#inside = end > window.limit ? "string" : undefined;
    if (this.#inside) return window.safeCut(window.limit, start);
    if (isKey) {
      const parent = this.#open?.field ?? this.#fields.root;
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
    const field = isNull ? undefined : this.#valueField(window, start, end);
    if (first <= 0x39 || isExplicit(field?.rule)) window.add(start, end, "number", field);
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
