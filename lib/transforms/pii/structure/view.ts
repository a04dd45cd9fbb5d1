// The text as detectors see it, with every escape decoded, and the way back to the text as it is stored.

import { firstWhere } from "../../../bytes/binary-search.ts";
import { matchAt } from "../characters.ts";
import type { Format } from "../rules.ts";
import { CONTROLS, DISGUISES, ENTITY, entityText, undisguised } from "./escapes.ts";

const STARTS = new RegExp(String.raw`[\\%&+\x1b\x00${DISGUISES}]`, "g");
const TABLE_STARTS = new RegExp(`${STARTS.source}|""`, "g");
// A run of backslashes counts as one: JSON inside JSON doubles them.
const BACKSLASHES = /(\\{1,16})(?:u([\da-fA-F]{4})|([nrtbf/"]))?/y;
const WINDOWS_PATH = /(?<=\b[A-Za-z]:(?:\\[^\s"]{0,128})?|\b[A-Z]{2,16})\\+[nrt][a-z]/y;
const ENTITY_AT = new RegExp(ENTITY, "y");
const PERCENT =
  /%(?:25){0,2}[0-7][\da-f]|%[cd][\da-f]%[89ab][\da-f]|%e[\da-f](?:%[89ab][\da-f]){2}|%f[0-4](?:%[89ab][\da-f]){3}/iy;
// In a query a plus is a space, unless it starts a phone number or is part of an email.
const PLUS = /(?<=[?&;][\w.%[\]-]{1,64}=[^\s&"=]{1,256})\+(?![\w.-]{0,64}(?:@|%40))/y;
// A terminal's colour code shows as nothing, but ends in a letter that would join the next word.
// biome-ignore lint/suspicious/noControlCharactersInRegex: the escape character is what starts one.
const COLOUR = /(?:\x1b|\\{1,16}(?:u001[bB]|x1[bB]|033|e))\[[\d;]{0,32}[mK]/y;
const QUOTES = /"+/y;

export function mayHaveEscapes(text: string): boolean {
  STARTS.lastIndex = 0;
  return STARTS.test(text);
}

type Decoded = readonly [length: number, text: string];

function decodeBackslashes(raw: string, at: number, format: Format): Decoded {
  const [whole = "", run = "", hex, char] = matchAt(BACKSLASHES, raw, at) ?? [];
  if (hex) return [whole.length, String.fromCharCode(Number.parseInt(hex, 16))];
  const isOdd = run.length % 2 === 1;
  const backslash: Decoded = [run.length, "\\"];
  if (!char) return backslash;
  if (format !== "json" || !isOdd) {
    if (char === '"' && (!isOdd || format !== "text"))
      return raw[at + whole.length] === '"' ? [run.length, ""] : backslash;
    if (char === "b" || char === "f" || matchAt(WINDOWS_PATH, raw, at)) return backslash;
  }
  return [whole.length, CONTROLS[char] ?? char];
}

function decodeAt(raw: string, at: number, format: Format): Decoded | undefined {
  const char = raw.charAt(at);
  const colour = (char === "\x1b" || char === "\\") && matchAt(COLOUR, raw, at);
  if (colour) return [colour[0].length, ""];
  if (char === "\\") return decodeBackslashes(raw, at, format);
  if (char === "\0") return [1, ""];
  if (char === "+") return matchAt(PLUS, raw, at) ? [1, " "] : undefined;
  if (char === '"') return [matchAt(QUOTES, raw, at)?.[0].length ?? 1, '"'];
  if (char === "%") {
    const [found] = matchAt(PERCENT, raw, at) ?? [];
    return found ? [found.length, Buffer.from(found.replace(/%(?:25(?=\w))*/g, ""), "hex").toString()] : undefined;
  }
  if (char !== "&") return [1, char];
  const [found, name] = matchAt(ENTITY_AT, raw, at) ?? [];
  const text = name && entityText(name);
  return found && text ? [found.length, text] : undefined;
}

interface Escape {
  rawStart: number;
  rawEnd: number;
  start: number;
  end: number;
}

const ESCAPE_CHARS = ["\\", "%", "&", "+", "\x1b", "\0"];

/** Gives the next place where an escape may start, or -1. Its argument must never go down. */
function startFinder(raw: string, format: Format): (from: number) => number {
  if (Buffer.byteLength(raw) !== raw.length) {
    const starts = isTable(format) ? TABLE_STARTS : STARTS;
    return (from) => matchAt(starts, raw, from)?.index ?? -1;
  }
  // ASCII has no disguises, and a search for each character is several times quicker than a pattern.
  const searches = (isTable(format) ? [...ESCAPE_CHARS, '""'] : ESCAPE_CHARS)
    // A column of phones has a plus in every row, and no query.
    .filter((char) => char !== "+" || raw.includes("="))
    .map((char) => ({ char, at: raw.indexOf(char) }))
    .filter(({ at }) => at >= 0);
  return (from) => {
    let first = -1;
    for (const search of searches) {
      if (search.at >= 0 && search.at < from) search.at = raw.indexOf(search.char, from);
      if (search.at >= 0 && (first < 0 || search.at < first)) first = search.at;
    }
    return first;
  };
}

function isTable(format: Format): boolean {
  return format === "csv" || format === "tsv";
}

export class View {
  readonly text: string;
  readonly #escapes: Escape[] = [];

  constructor(raw: string, format: Format) {
    this.text = raw;
    const nextStart = startFinder(raw, format);
    let text = "";
    let copied = 0;
    for (let at = nextStart(0); at >= 0; at = nextStart(Math.max(at + 1, copied))) {
      const decoded = decodeAt(raw, at, format);
      if (!decoded) continue;
      const char = undisguised(decoded[1]);
      text += raw.slice(copied, at) + char;
      copied = at + decoded[0];
      this.#escapes.push({ rawStart: at, rawEnd: copied, start: text.length - char.length, end: text.length });
    }
    if (copied > 0) this.text = text + raw.slice(copied);
  }

  get hasEscapes(): boolean {
    return this.#escapes.length > 0;
  }

  /** Where the character at `position` starts in the stored text. */
  rawStart(position: number): number {
    const at = this.#splitsPair(position) ? position - 1 : position;
    const last = this.#lastBefore("start", at + 1);
    if (!last) return at;
    return at < last.end ? last.rawStart : last.rawEnd + at - last.end;
  }

  /** Where the character before `position` ends in the stored text. */
  rawEnd(position: number): number {
    const at = this.#splitsPair(position) ? position + 1 : position;
    const last = this.#lastBefore("start", at);
    return last ? last.rawEnd + Math.max(0, at - last.end) : at;
  }

  /** The decoded form of a span of the stored text. */
  slice(rawStart: number, rawEnd: number): string {
    return this.text.slice(this.#position(rawStart), this.#position(rawEnd));
  }

  #position(raw: number): number {
    const last = this.#lastBefore("rawStart", raw);
    return last ? last.end + Math.max(0, raw - last.rawEnd) : raw;
  }

  #lastBefore(key: keyof Escape, position: number): Escape | undefined {
    const escapes = this.#escapes;
    if (escapes.length === 0) return undefined;
    const count = firstWhere(escapes.length, (index) => (escapes[index] as Escape)[key] >= position);
    return count > 0 ? escapes[count - 1] : undefined;
  }

  #splitsPair(position: number): boolean {
    return (this.text.codePointAt(position - 1) ?? 0) > 0xffff;
  }
}
