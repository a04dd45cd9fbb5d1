import { matchesIfAny } from "../../../text/match-at.ts";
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

// Finds the places where an address may be. The patterns pass over most text without making a string, and each begins
// with a space, which is quick to find.

const LETTER = String.raw`[A-Za-z\u00aa-\u052f]`;
const CAPITAL = String.raw`[A-Z\u00c0-\u00de\u0100-\u052f]`;
const WORD_THEN_NUMBER = String.raw`(?=#?\d{1,6}(?![.:_]?\d))(?!\d\d? \d\d:\d\d:)(?<=${LETTER}[.,:]? {0,4}.|[A-Za-z]\d\d?.)`;
const NUMBER_THEN_WORD = String.raw`(?<=(?<!\w|\d[.:]|[a-z]{3}-(?=\d+ \D))\d{1,6}[A-Za-z]?,?.)(?!HTTP/)(?=${LETTER}|\d{1,3}[snrtSNRT])`;

/** A space between a word and a number, in either order. */
export const BESIDE_NUMBER: RegExp = new RegExp(String.raw`[ \u00a0](?:${WORD_THEN_NUMBER}|${NUMBER_THEN_WORD})`, "g");

const CORNER = / of (?<=\b((?:the )?(?:corner|intersection|junction) of ))/gi;

const STREET_WORDS = ["Street", "Road", "Avenue", "Boulevard", "Lane", "Crescent"];
/** A street without a number, where something is said to be. */
const NAMED_STREET = new RegExp(
  String.raw` (?:${STREET_WORDS.join("|")})\b(?! [A-Z])(?<=\b(?:on|at) (?!Wall |The )((?:(?:\p{Lu}[\p{L}'.-]{1,24}|\d{1,3}(?:st|nd|rd|th)) ){1,3}\w{4,9}))`,
  "gu",
);

/** In place of a number, Spanish and Portuguese addresses have `s/n` or a road's kilometre. */
const WITHOUT_NUMBER = new RegExp(
  String.raw`(?:s/n|km\.? ?\d{1,3}(?:[.,]\d{1,3})?)\b(?<=(?<!\p{L})((?:c/|(?:${[...PREFIXES].join("|")})[ ./])(?:(?!\. \p{L}{4,20} )[\p{L}ªº .'’-]){2,48}[, ]{1,3}(?:s/n|km[\d., ]{1,9})))`,
  "giu",
);

export const corners = (text: string): Iterable<RegExpExecArray> => matchesIfAny(text, ["f ", "F "], CORNER);
export const streetsWithoutNumber = (text: string): Iterable<RegExpExecArray> =>
  /[, ](?:s\/n|km)/i.test(text) ? text.matchAll(WITHOUT_NUMBER) : [];
export const namedStreets = (text: string): Iterable<RegExpExecArray> => matchesIfAny(text, STREET_WORDS, NAMED_STREET);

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

/** The kinds of the words seen so far, by hash. Logs repeat their words, so nearly every look-up ends here. */
type KnownWords = Map<number, { word: string; kind: Kind }>;

function equalsAt(codes: Uint16Array, start: number, word: string): boolean {
  for (let at = 0; at < word.length; at++) if (codes[start + at] !== word.charCodeAt(at)) return false;
  return true;
}

function kindOf({ text, codes, kinds }: NumberSearch, start: number, end: number): Kind {
  let hash = 0;
  for (let at = start; at < end; at++) hash = (Math.imul(hash, 31) + (codes[at] as number)) & 0xfffffff;
  const known = kinds.get(hash);
  if (known?.word.length === end - start && equalsAt(codes, start, known.word)) return known.kind;
  const word = text.slice(start, end);
  const key = word.toLowerCase();
  const name = CAPITALISED.test(word) ? "name" : "other";
  const kind =
    HINTS.has(key) || key.endsWith("str") || SURE_ENDING.test(key) ? "hint" : ORDINARY.has(key) ? "ordinary" : name;
  kinds.set(hash, { word, kind });
  return kind;
}

/** A word's last three letters as a number, whatever their case. Zero if one is not ASCII. */
function tailOf(codes: Uint16Array, start: number, end: number): number {
  let tail = 0;
  for (let at = Math.max(start, end - 3); at < end; at++) {
    const code = codes[at] as number;
    if (code > 127) return 0;
    tail = (tail << 5) | (code & 31);
  }
  return tail;
}

/** The last three letters of every hint word, which rule out most other words before a look-up. */
const HINT_TAILS = new Uint8Array(2 ** 15);
for (const word of ["", ...HINTS, ...SURE_ENDINGS]) {
  HINT_TAILS[
    tailOf(
      Uint16Array.from(word, (letter) => letter.charCodeAt(0)),
      0,
      word.length,
    )
  ] = 1;
}

export interface NumberSearch {
  text: string;
  codes: Uint16Array;
  kinds: KnownWords;
}

const FIGURE = 1;
const SMALL = 2;
const OTHER_LETTER = 4;
const IS_LETTER = SMALL | OTHER_LETTER;
/** No address reaches across a bracket, a brace, a quote or a time of day. */
const BARRIER = 8;
const COLON = 16;
const CLASSES = new Uint8Array(2 ** 16)
  .fill(OTHER_LETTER, 0xc0)
  .fill(OTHER_LETTER, 65, 91)
  .fill(SMALL, 97, 123)
  .fill(FIGURE, 48, 58);
for (const mark of '"[]{}') CLASSES[mark.charCodeAt(0)] = BARRIER;
CLASSES[58] = COLON;

function hasHintNearby(search: NumberSearch, from: number, step: 1 | -1): boolean {
  const { text, codes } = search;
  const classes = CLASSES;
  const outside = step === 1 ? text.length : -1;
  let at = from;
  let figures = 0;
  for (let words = 0; words < MOST_WORDS; words++) {
    for (; ; at += step) {
      if (at === outside) return false;
      const found = classes[codes[at] as number] as number;
      if (found & IS_LETTER) break;
      if (found === BARRIER || (found === COLON && classes[codes[at + 1] as number] === FIGURE)) return false;
      figures += found & FIGURE;
      if (figures > 9 || (at - from) * step > REACH) return false;
    }
    const edge = at;
    const farthest = step === 1 ? Math.min(outside, edge + REACH) : Math.max(outside, edge - REACH);
    while (at !== farthest && (classes[codes[at] as number] as number) & IS_LETTER) at += step;
    const start = step === 1 ? edge : at + 1;
    const end = step === 1 ? at : edge + 1;
    const mayBeName = words === 0 && classes[codes[start] as number] !== SMALL;
    if (!mayBeName && HINT_TAILS[tailOf(codes, start, end)] === 0) continue;
    const kind = kindOf(search, start, end);
    if (kind === "hint" || (kind === "name" && words === 0)) return true;
  }
  return false;
}

/** Whether a capitalised word stands beside this space, or an address word near it. */
export function isWorthReading(search: NumberSearch, space: number): boolean {
  return hasHintNearby(search, space, 1) || hasHintNearby(search, space, -1);
}
