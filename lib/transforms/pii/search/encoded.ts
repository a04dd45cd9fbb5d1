// Finds base64 and quoted-printable that decode to text. They are searched beside the text as it is, never in its place.
import { isUtf8 } from "node:buffer";
import { matchAt, searchAtChar } from "../../text/match-at.ts";
import { codeUnitsOf } from "../built-in/code-units.ts";

export interface Encoded {
  text: string;
  /** The encoded text to replace for a piece of the decoded. */
  source(start: number, end: number): readonly [start: number, end: number];
}

/** Twelve bytes, which few emails or numbers fit in. */
const SHORTEST_RUN = 16;
/** Up to this length a run is replaced whole, since what is left of one decodes to nonsense. */
const LONGEST_WHOLE_RUN = 2048;
const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
/** The six bits of each character, or -1. */
const BITS = new Int8Array(2 ** 16).fill(-1);
for (const char of `${ALPHABET}-_`)
  BITS[char.charCodeAt(0)] = ALPHABET.indexOf(char.replace("-", "+").replace("_", "/"));
const FIRST_OFFSETS = [...Array(12).keys()];
const RUN = /[\w+/-]*={0,2}/y;
/** One hash in thousands decodes to letters by chance. */
const HEX = /^(?:[\da-f-]+|[\dA-F-]+)$/;
const NEXT_LINE = /\r?\n[ \t]?(?=[\w+/-]{1,128}={0,2}(?![^\r\n"<]))/y;
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what tells binary from text.
const CONTROL = /[\0-\x08\x0e-\x1a\x1c-\x1f]/;
const ENCODED_WORD = /=\?([\w-]{1,40})\?([BQ])\?([^?\s]{1,1024})\?=/gi;
const QUOTED_PRINTABLE = /=(?:\r?\n|3D|[C-F][\dA-F](?:=[89AB]|[a-z])|(?:40|2E|20)[a-z]{2}|2D\d)/y;
const QUOTED_BYTES = /=\r?\n|(?:=[\dA-F]{2}(?:=\r?\n(?==[89AB]))?){1,64}/g;

const bitsAt = (text: string, at: number): number => BITS[text.charCodeAt(at)] ?? -1;
const asText = (bytes: Buffer): string => bytes.toString(isUtf8(bytes) ? "utf8" : "latin1");
const fromHex = (escapes: string): string => asText(Buffer.from(escapes.replace(/[=\r\n]/g, ""), "hex"));

/** Turns ids, paths and words away before anything is decoded. */
function startsAsText(text: string, start: number): boolean {
  let bytes = 0;
  let continuations = 0;
  for (let at = 0; at < SHORTEST_RUN; at++) {
    bytes = (bytes << 6) | bitsAt(text, start + at);
    if (at % 4 === 0) continue;
    const byte = (bytes >> (6 - 2 * (at % 4))) & 0xff;
    if (byte < 9 || (byte > 13 && byte < 27) || (byte >> 6 === 2) !== continuations > 0) return false;
    continuations = byte >= 0xf0 ? 3 : byte >= 0xe0 ? 2 : byte >= 0xc0 ? 1 : Math.max(0, continuations - 1);
  }
  return true;
}

/** Where a run ends, with the further lines of one that is wrapped. */
function endOfRun(text: string, start: number): number {
  for (let at = start; ; at = NEXT_LINE.lastIndex) {
    matchAt(RUN, text, at);
    const end = RUN.lastIndex;
    if (end - at < 60 || text[end - 1] === "=" || !matchAt(NEXT_LINE, text, end)) return end;
  }
}

function decodedRun(text: string, start: number, end: number): Encoded | undefined {
  const run = text.slice(start, end);
  const decoded = Buffer.from(run, "base64").toString();
  // A window may end inside a character, and the last line may be a word that only looks like base64.
  const readable = decoded.slice(0, (decoded.search(CONTROL) + 1 || decoded.length + 1) - 1);
  if (readable.length < decoded.length / 2) return undefined;
  if (run.length <= LONGEST_WHOLE_RUN) return { text: readable, source: () => [start, end] };
  let places: Int32Array | undefined;
  return {
    text: readable,
    source(from, to) {
      places ??= placesOf(run, readable);
      return [start + (places[from] as number), start + Math.min(run.length, (places[to] as number) + 4)];
    },
  };
}

/** For each decoded character, where its group of four starts in the run. */
function placesOf(run: string, decoded: string): Int32Array {
  const places = new Int32Array(decoded.length + 1);
  for (let index = 0, bytes = 0, at = 0, read = 0; index <= decoded.length; index++) {
    for (; at < run.length && (read < Math.floor(bytes / 3) * 4 || bitsAt(run, at) < 0); at++)
      if (bitsAt(run, at) >= 0) read++;
    places[index] = at;
    const code = decoded.charCodeAt(index);
    bytes += code < 0x80 || code === 0xfffd ? 1 : code < 0x800 || code >> 11 === 0x1b ? 2 : 3;
  }
  return places;
}

/** How far into a run its decoding starts as text, if it does. A window may start anywhere in a run. */
function offsetOfText(text: string, start: number): number | undefined {
  if (start === 0) return FIRST_OFFSETS.find((skipped) => startsAsText(text, skipped));
  return startsAsText(text, start) ? 0 : undefined;
}

function findBase64(text: string, found: Encoded[]): void {
  const codes = codeUnitsOf(text);
  const bits = BITS;
  // Looks back from where the shortest run would end, so that most characters are never read.
  for (let start = 0; start + SHORTEST_RUN <= text.length; ) {
    let at = start + SHORTEST_RUN;
    while (at > start && (bits[codes[at - 1] as number] as number) >= 0) at--;
    if (at > start) {
      start = at;
      continue;
    }
    const offset = offsetOfText(text, start);
    if (offset === undefined) {
      start += SHORTEST_RUN;
      while ((bits[codes[start] as number] as number) >= 0) start++;
      continue;
    }
    const end = endOfRun(text, start);
    const run = HEX.test(text.slice(start, end)) ? undefined : decodedRun(text, start + offset, end);
    if (run) found.push(run);
    start = end;
  }
}

/** As in mail headers: `=?UTF-8?B?…?=`. */
function findEncodedWords(text: string, found: Encoded[]): void {
  for (const { 0: word, 2: kind, 3: payload = "", index } of text.matchAll(ENCODED_WORD)) {
    const isBase64 = kind === "B" || kind === "b";
    const decoded = isBase64
      ? asText(Buffer.from(payload, "base64"))
      : payload.replaceAll("_", " ").replace(QUOTED_BYTES, fromHex);
    const end = index + word.length - 2;
    // The header's name is what makes a name of two words.
    const header = /\b(?:From|To|Cc|Bcc|Sender): "?$/i.exec(text.slice(Math.max(0, index - 12), index))?.[0] ?? "";
    found.push({ text: header + decoded, source: () => [end - payload.length, end] });
  }
}

/** Each line that shows signs of it, with the lines that soft breaks join to it. */
function findQuotedPrintable(text: string, found: Encoded[]): void {
  for (let sign = searchAtChar(QUOTED_PRINTABLE, "=", text, 0); sign >= 0; ) {
    const start = text.lastIndexOf("\n", sign) + 1;
    const end = matchAt(/(?<!=\r?)\n/g, text, sign)?.index ?? text.length;
    const starts: number[] = [];
    const ends: number[] = [];
    let copied = start;
    const place = (from: number, to: number): void => void (starts.push(from) && ends.push(to));
    const copyTo = (position: number): void => {
      for (; copied < position; copied++) place(copied, copied + 1);
    };
    const decoded = text.slice(start, end).replace(QUOTED_BYTES, (escapes: string, offset: number) => {
      const chars = fromHex(escapes);
      copyTo(start + offset);
      for (let count = chars.length; count > 0; count--) place(copied, copied + escapes.length);
      copied += escapes.length;
      return chars;
    });
    copyTo(end);
    found.push({ text: decoded, source: (from, to) => [starts[from] as number, ends[to - 1] as number] });
    sign = searchAtChar(QUOTED_PRINTABLE, "=", text, end);
  }
}

export function findEncoded(text: string): Encoded[] {
  const found: Encoded[] = [];
  findBase64(text, found);
  if (text.includes("=?")) findEncodedWords(text, found);
  findQuotedPrintable(text, found);
  return found;
}
