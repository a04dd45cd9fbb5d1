import { UNIT_WORD } from "./shapes.ts";
import {
  ORDINARY,
  PREFIXES,
  SEPARATE_ENDINGS,
  SURE_ENDING,
  SURE_ENDINGS,
  SURE_SUFFIXES,
  USUAL_SUFFIXES,
} from "./vocabulary.ts";
import { isDigit } from "./words.ts";

// These patterns pass over most text without making a string. Each begins with a space, which is quick to find.

const LETTER = String.raw`[A-Za-z\u00aa-\u052f]`;
const CAPITAL = String.raw`[A-Z\u00c0-\u00de\u0100-\u052f]`;
const WORD_THEN_NUMBER = String.raw`(?=#?\d{1,6}(?![.:_]?\d))(?!\d\d? \d\d:\d\d:)(?<=${LETTER}[.,:]? {0,4}.|[A-Za-z]\d\d?.)`;
const NUMBER_THEN_WORD = String.raw`(?<=(?<!\w|\d[.:]|[a-z]{3}-(?=\d+ \D))\d{1,6}[A-Za-z]?,?.)(?!HTTP/)(?=${LETTER}|\d{1,3}[snrtSNRT])`;

/** A space between a word and a number, in either order. */
export const BESIDE_NUMBER: RegExp = new RegExp(String.raw`[ \u00a0](?:${WORD_THEN_NUMBER}|${NUMBER_THEN_WORD})`, "g");

export const CORNER: RegExp = / of (?<=\b((?:the )?(?:corner|intersection|junction) of ))/gi;

/** A street without a number, where something is said to be. */
export const NAMED_STREET: RegExp =
  / (?:Street|Road|Avenue|Boulevard|Lane|Crescent)\b(?! [A-Z])(?<=\b(?:on|at) (?!Wall |The )((?:(?:\p{Lu}[\p{L}'.-]{1,24}|\d{1,3}(?:st|nd|rd|th)) ){1,3}\w{4,9}))/gu;

const OTHER_HINTS = `via|address|addresses|adresse|live|lives|living|located|ship|deliver|zip|post|postal|postale|postcode|postalcode|postbox|postfach|postbus|postboks|postleitzahl|postnummer|box|bag|apartado|plz|cep|apo|dpo|fpo`;
const HINTS = new Set([
  ...SURE_SUFFIXES,
  ...USUAL_SUFFIXES,
  ...PREFIXES,
  ...SEPARATE_ENDINGS,
  ...`${UNIT_WORD}|${OTHER_HINTS}`.split("|"),
]);
const CAPITALISED = new RegExp(`^${CAPITAL}`);
const REACH = 48;
const MOST_WORDS = 5;

type Kind = "hint" | "name" | "ordinary" | "other";

/** By a hash of the word. Logs repeat their words, so nearly every look-up ends here. */
type KnownWords = Map<number, { word: string; kind: Kind }>;

function kindOf(text: string, start: number, end: number, kinds: KnownWords): Kind {
  let hash = 0;
  for (let at = start; at < end; at++) hash = (hash * 31 + text.charCodeAt(at)) & 0xfffffff;
  const known = kinds.get(hash);
  if (known?.word.length === end - start && text.startsWith(known.word, start)) return known.kind;
  const word = text.slice(start, end);
  const key = word.toLowerCase();
  const name = CAPITALISED.test(word) ? "name" : "other";
  const kind =
    HINTS.has(key) || key.endsWith("str") || SURE_ENDING.test(key) ? "hint" : ORDINARY.has(key) ? "ordinary" : name;
  kinds.set(hash, { word, kind });
  return kind;
}

function isSmallLetter(code: number): boolean {
  return code >= 97 && code <= 122;
}

function isLetter(code: number): boolean {
  return code >= 0xc0 || isSmallLetter(code | 32);
}

/** No address reaches across a bracket, a brace, a quote or a time of day. */
function isBarrier(code: number, next: number): boolean {
  return code === 34 || (code | 32) === 123 || (code | 32) === 125 || (code === 58 && isDigit(next));
}

/** A word's last three letters as a number, whatever their case. Zero if one is not ASCII. */
function tailOf(codes: ArrayLike<number>, start: number, end: number): number {
  let tail = 0;
  for (let at = Math.max(start, end - 3); at < end; at++) {
    const code = codes[at] as number;
    if (code > 127) return 0;
    tail = (tail << 5) | (code & 31);
  }
  return tail;
}

/** Turns most words away before they are looked up. */
const HINT_TAILS = new Uint8Array(2 ** 15);
for (const word of ["", ...HINTS, ...SURE_ENDINGS]) {
  HINT_TAILS[
    tailOf(
      Array.from(word, (letter) => letter.charCodeAt(0)),
      0,
      word.length,
    )
  ] = 1;
}

export interface Reading {
  text: string;
  codes: Uint16Array;
  kinds: KnownWords;
}

function promising({ text, codes, kinds }: Reading, from: number, step: 1 | -1): boolean {
  const outside = step === 1 ? text.length : -1;
  let at = from;
  let figures = 0;
  for (let words = 0; words < MOST_WORDS; words++) {
    for (; at !== outside && !isLetter(codes[at] as number); at += step) {
      const code = codes[at] as number;
      if (isDigit(code)) figures++;
      else if (isBarrier(code, codes[at + 1] as number)) return false;
      if (figures > 9 || (at - from) * step > REACH) return false;
    }
    if (at === outside) return false;
    const edge = at;
    while (at !== outside && isLetter(codes[at] as number) && (at - edge) * step < REACH) at += step;
    const start = step === 1 ? edge : at + 1;
    const end = step === 1 ? at : edge + 1;
    const mayBeName = words === 0 && !isSmallLetter(codes[start] as number);
    if (!mayBeName && HINT_TAILS[tailOf(codes, start, end)] === 0) continue;
    const kind = kindOf(text, start, end, kinds);
    if (kind === "hint" || (kind === "name" && words === 0)) return true;
  }
  return false;
}

/** Whether a name stands beside this space, or a word of addresses near it. */
export function isWorthReading(reading: Reading, space: number): boolean {
  return promising(reading, space, 1) || promising(reading, space, -1);
}
