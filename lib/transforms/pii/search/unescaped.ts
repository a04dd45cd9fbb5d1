// A value as detectors see it, and the way back. Its format's own escapes are decoded already. This decodes those that
// were in the text before it was stored: backslashes, entities, percent signs, colour codes and look-alike characters.
import { decodeHTMLStrict } from "entities/decode";
import { firstWhere } from "../../../bytes/binary-search.ts";
import { matchAt } from "../../text/match-at.ts";

const CONTROLS: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t" };
const INVISIBLE = String.raw`\xad\u200b-\u200f\u2060\ufeff`;
/** They look like ASCII and are not. */
const WIDE_OR_FIXED = String.raw`\xa0\u2007\u2009\u2010\u2011\u202f\uff01-\uff5e`;
const IS_INVISIBLE = new RegExp(`^[${INVISIBLE}]$`);
const IS_WIDE_OR_FIXED = new RegExp(`^[${WIDE_OR_FIXED}]$`);

const STARTS = new RegExp(String.raw`[\\%&+\x1b\x00${INVISIBLE}${WIDE_OR_FIXED}]`, "g");
// A run of backslashes counts as one: JSON inside JSON doubles them.
const BACKSLASHES = /(\\{1,16})(?:u([\da-fA-F]{4})|([nrt/"]))?/y;
const WINDOWS_PATH = /(?<=\b[A-Za-z]:(?:\\[^\s"]{0,128})?|\b[A-Z]{2,16})\\+[nrt][a-z]/y;
const ENTITY = /&(?:amp;){0,3}(#\d{1,10}|#[xX][\da-fA-F]{1,8}|[A-Za-z]{2,8});/y;
const PERCENT =
  /%(?:25){0,2}[0-7][\da-f]|%[cd][\da-f]%[89ab][\da-f]|%e[\da-f](?:%[89ab][\da-f]){2}|%f[0-4](?:%[89ab][\da-f]){3}/iy;
// In a query a plus is a space, unless it starts a phone number or is part of an email.
const PLUS = /(?<=[?&;][\w.%[\]-]{1,64}=[^\s&"=]{1,256})\+(?![\w.-]{0,64}(?:@|%40))/y;
// A terminal's colour code shows as nothing, but ends in a letter that would join the next word.
// biome-ignore lint/suspicious/noControlCharactersInRegex: the escape character is what starts one.
const COLOUR = /(?:\x1b|\\{1,16}(?:u001[bB]|x1[bB]|033|e))\[[\d;]{0,32}[mK]/y;

export function mayHaveEscapes(text: string): boolean {
  STARTS.lastIndex = 0;
  return STARTS.test(text);
}

type Decoded = readonly [length: number, text: string];

function plainChar(char: string): string {
  if (char < "\xa0") return char;
  if (IS_INVISIBLE.test(char)) return "";
  return IS_WIDE_OR_FIXED.test(char) ? char.normalize("NFKC").replace("\u2010", "-") : char;
}

function decodeBackslashes(raw: string, at: number): Decoded {
  const [whole = "", run = "", hex, char] = matchAt(BACKSLASHES, raw, at) ?? [];
  if (hex) return [whole.length, String.fromCharCode(Number.parseInt(hex, 16))];
  const backslash: Decoded = [run.length, "\\"];
  if (char === '"' && run.length % 2 === 0) return raw[at + whole.length] === '"' ? [run.length, ""] : backslash;
  if (!char || matchAt(WINDOWS_PATH, raw, at)) return backslash;
  return [whole.length, CONTROLS[char] ?? char];
}

function decodeAt(raw: string, at: number): Decoded | undefined {
  const char = raw.charAt(at);
  const colour = (char === "\x1b" || char === "\\") && matchAt(COLOUR, raw, at);
  if (colour) return [colour[0].length, ""];
  if (char === "\\") return decodeBackslashes(raw, at);
  if (char === "\0") return [1, ""];
  if (char === "+") return matchAt(PLUS, raw, at) ? [1, " "] : undefined;
  if (char === "%") {
    const [found] = matchAt(PERCENT, raw, at) ?? [];
    return found ? [found.length, Buffer.from(found.replace(/%(?:25(?=\w))*/g, ""), "hex").toString()] : undefined;
  }
  if (char !== "&") return [1, char];
  const [found, name] = matchAt(ENTITY, raw, at) ?? [];
  const text = decodeHTMLStrict(`&${name};`);
  return found && text !== `&${name};` ? [found.length, text] : undefined;
}

interface Escape {
  rawStart: number;
  rawEnd: number;
  start: number;
  end: number;
}

const ESCAPE_CHARS = ["\\", "%", "&", "+", "\x1b", "\0"];

/** Gives the next place where an escape may start, or -1. Its argument must never go down. */
function startFinder(raw: string): (from: number) => number {
  if (Buffer.byteLength(raw) !== raw.length) return (from) => matchAt(STARTS, raw, from)?.index ?? -1;
  // ASCII has no look-alikes, and a search for each character is several times quicker than a pattern.
  const searches = ESCAPE_CHARS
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

export class Unescaped {
  readonly text: string;
  readonly #escapes: Escape[] = [];

  constructor(raw: string) {
    this.text = raw;
    const nextStart = startFinder(raw);
    let text = "";
    let copied = 0;
    for (let at = nextStart(0); at >= 0; at = nextStart(Math.max(at + 1, copied))) {
      const decoded = decodeAt(raw, at);
      if (!decoded) continue;
      const char = plainChar(decoded[1]);
      text += raw.slice(copied, at) + char;
      copied = at + decoded[0];
      this.#escapes.push({ rawStart: at, rawEnd: copied, start: text.length - char.length, end: text.length });
    }
    if (copied > 0) this.text = text + raw.slice(copied);
  }

  /** Where the character at `position` starts in the text as it was given. */
  rawStart(position: number): number {
    const at = this.#splitsPair(position) ? position - 1 : position;
    const last = this.#lastBefore("start", at + 1);
    if (!last) return at;
    return at < last.end ? last.rawStart : last.rawEnd + at - last.end;
  }

  /** Where the character before `position` ends in the text as it was given. */
  rawEnd(position: number): number {
    const at = this.#splitsPair(position) ? position + 1 : position;
    const last = this.#lastBefore("start", at);
    return last ? last.rawEnd + Math.max(0, at - last.end) : at;
  }

  /** The decoded form of a span of the text as it was given. */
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
    return position > 0 && (this.text.codePointAt(position - 1) ?? 0) > 0xffff;
  }
}
