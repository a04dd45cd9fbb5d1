// The values of PHP's `serialize()`, such as `a:1:{s:5:"email";s:7:"a@b.org";}`. A string states its length in bytes,
// so an edit rewrites that too. A value that was serialized twice is a string, which is read again like any other.
import { type Field, type Fields, isNamedByUser, isSensitive } from "../../model/fields.ts";
import { withEdits } from "../../model/text-plan.ts";
import { matchAt } from "../../text/match-at.ts";
import { beyondLimit, checkDepth } from "../text/limits.ts";
import { asStored, PLAIN, type Syntax } from "../text/syntax.ts";
import type { Opening, Scanner, Window } from "../text/window.ts";

export const PHP_OPENER: string = String.raw`\b(?:a:\d{1,9}:\{[is]:|[osc]:\d{1,9}:")`;

const CLASS = String.raw`\d{1,9}:"[^"\n]{1,512}"`;
/** The groups are a string's length, the length of what a class wrote itself, a number or boolean, a bracket, and an enum's case. */
const TOKEN = new RegExp(
  String.raw`s:(\d{1,9}):"|C:${CLASS}:(\d{1,9}):\{|[idb]:([\w.+-]{1,64});|(?:a|O:${CLASS}):\d{1,9}:(\{)|\}|N;|[rR]:\d{1,9};|E:(${CLASS});`,
  "y",
);
/** Where a string with a false length ends, or else its line. Search and replace in a dump leaves many. */
const STRING_END = /";(?=[sidbaOCErR]:[-\d]|N;|\}|$|\r?\n)|\n|$/g;
/** For each window, how many characters were read ahead because of false lengths. */
const rescanned = new WeakMap<Window, number>();
const MAX_RESCANNED = 2 ** 25;
/** As in a session file's `user|a:2:{…}`, or `data=a:2:{…}`. */
const KEY_BEFORE = /(?<=([a-z_][\w.-]{0,63})(?:\|| ?= ?))/iy;

const utf8Length = (text: string): number => Buffer.byteLength(text);

function stringSyntax(lengthOf: (text: string) => number): Syntax {
  return {
    decode: asStored,
    write(edits, { start, end }, raw) {
      const length = { start: raw.lastIndexOf(":", start - 3) + 1, end: start - 2 };
      return [{ ...length, text: String(lengthOf(withEdits(raw, edits, start, end))) }, ...edits];
    },
  };
}

const UTF8_STRING = stringSyntax(utf8Length);
/** In an encoding of one byte for each character. */
const NARROW_STRING = stringSyntax((text) => text.length);

/** A number, a boolean or an enum's case becomes a string once it is edited. */
const LITERAL: Syntax = {
  decode: asStored,
  write(edits, { start, end }, raw) {
    const text = withEdits(raw, edits, start, end);
    return [{ start: start - 2, end, text: `s:${utf8Length(text)}:"${text}"` }];
  },
};

export function openPhp({ raw }: Window, at: number, fields: Fields, root: Field): Opening {
  if (!matchAt(TOKEN, raw, at)) return { end: at + 1 };
  const key = matchAt(KEY_BEFORE, raw, at)?.[1];
  return { end: at, passage: new PhpScanner(fields, key ? fields.named(root, key) : root) };
}

/** Where a text that starts at `start` has `length` bytes of UTF-8. */
function afterBytes(raw: string, start: number, length: number): number {
  let at = start;
  for (let bytes = 0; bytes < length && at < raw.length; at++) {
    const code = raw.charCodeAt(at);
    const isSurrogate = (code & 0xf800) === 0xd800;
    bytes += code < 0x80 ? 1 : code < 0x800 || isSurrogate ? 2 : 3;
  }
  return at;
}

function countRescanned(window: Window, characters: number): void {
  const total = (rescanned.get(window) ?? 0) + characters;
  if (total > MAX_RESCANNED) throw beyondLimit("too many of its serialized strings have false lengths");
  rescanned.set(window, total);
}

class PhpScanner implements Scanner {
  hasEnded = false;
  readonly #fields: Fields;
  /** The open arrays and objects, each with the record around it. */
  readonly #open: { field: Field; outerRecord: number }[] = [];
  #field: Field;
  #expectsKey = false;

  constructor(fields: Fields, root: Field) {
    this.#fields = fields;
    this.#field = root;
  }

  scan(window: Window, from: number): number {
    let at = from;
    while (at < window.limit && !this.hasEnded) {
      const token = matchAt(TOKEN, window.raw, at);
      const next = token ? this.#take(window, token) : this.#damage(window, at);
      if (next === at) break;
      at = next;
    }
    return at;
  }

  /** Returns where the next token starts, or where this one does if it is left for later. */
  #take(window: Window, token: RegExpExecArray): number {
    const { 0: text, 1: length, 2: ownLength, 3: literal, 4: bracket, 5: enumCase, index } = token;
    const end = index + text.length;
    if (length ?? ownLength) return this.#string(window, index, end, Number(length ?? ownLength), length ? '";' : "}");
    if (bracket) {
      checkDepth(this.#open.push({ field: this.#field, outerRecord: window.record }));
      window.startRecord();
      this.#expectsKey = true;
    } else if (text === "}") {
      window.record = this.#open.pop()?.outerRecord ?? window.record;
      this.#afterValue();
    } else if (this.#expectsKey) this.#afterKey(undefined);
    else {
      const isNumber = literal !== undefined && text[0] !== "b";
      if (isNumber || ((literal ?? enumCase) && isNamedByUser(this.#field)))
        window.add(index + 2, end - 1, LITERAL, this.#field);
      this.#afterValue();
    }
    return end;
  }

  #string(window: Window, at: number, start: number, length: number, closer: string): number {
    const { raw, limit } = window;
    const ends = [afterBytes(raw, start, length), start + length];
    const stated = ends.find((end) => raw.startsWith(closer, end));
    const end = stated ?? (matchAt(STRING_END, raw, start) as RegExpExecArray).index;
    if (stated === undefined) countRescanned(window, Math.max(end, ends[0] as number) - start);
    const mayEndLater = stated === undefined && start + length > limit;
    if (!window.isLast && (end > limit || mayEndLater) && window.canWait(at)) return at;
    if (end > limit && isSensitive(this.#field)) throw beyondLimit("a protected string of PHP's is too long");
    if (end > limit || (stated === undefined && raw[end] !== '"')) return this.#damage(window, start);
    const syntax = stated === undefined || stated === ends[0] ? UTF8_STRING : NARROW_STRING;
    const isPropertyName = this.#expectsKey && raw[start] === "\0";
    if (!isPropertyName) window.add(start, end, syntax, this.#expectsKey ? this.#fields.key : this.#field);
    if (this.#expectsKey) this.#afterKey(raw.slice(start, end));
    else this.#afterValue();
    return end + (stated === undefined ? 2 : closer.length);
  }

  /** A list's keys are numbers, which have no name. A private property's name follows its class and a NUL. */
  #afterKey(key: string | undefined): void {
    const parent = this.#open.at(-1)?.field ?? this.#field;
    this.#field = key === undefined ? parent : this.#fields.named(parent, key.slice(key.lastIndexOf("\0") + 1));
    this.#expectsKey = false;
  }

  #afterValue(): void {
    this.#expectsKey = true;
    this.#field = this.#open.at(-1)?.field ?? this.#field;
    this.hasEnded = this.#open.length === 0;
  }

  /** What cannot be read is left to be searched as text. Under a protected name, the rest of its line is one value. */
  #damage(window: Window, at: number): number {
    this.hasEnded = true;
    if (!isSensitive(this.#field)) return at;
    const end = window.find("\n", at);
    window.add(at, end, PLAIN, this.#field);
    return end;
  }
}
