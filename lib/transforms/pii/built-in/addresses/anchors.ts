import { UNIT_WORD } from "./shapes.ts";
import { ORDINARY, PREFIXES, SEPARATE_ENDINGS, SURE_ENDING, SURE_SUFFIXES, USUAL_SUFFIXES } from "./vocabulary.ts";
import { isDigit } from "./words.ts";

// These patterns pass over most text without making a string. Each begins with a space, which is quick to find.

const LETTER = String.raw`[A-Za-z\u00aa-\u052f]`;
const CAPITAL = String.raw`[A-Z\u00c0-\u00de\u0100-\u052f]`;
const WORD_THEN_NUMBER = String.raw`(?=#?\d{1,6}(?![.:]?\d))(?<=${LETTER}[.,:]? {0,4}.|[A-Za-z]\d\d?.)`;
const NUMBER_THEN_WORD = String.raw`(?<=(?<!\w|\d[.:])\d{1,6}[A-Za-z]?,?.)(?=${LETTER}|\d{1,3}[snrtSNRT])`;

/** A space between a word and a number, in either order. */
export const BESIDE_NUMBER: RegExp = new RegExp(String.raw`[ \u00a0](?:${WORD_THEN_NUMBER}|${NUMBER_THEN_WORD})`, "g");

export const CORNER: RegExp = / of (?<=\b((?:the )?(?:corner|intersection|junction) of ))/gi;

/** A street without a number, where something is said to be. */
export const NAMED_STREET: RegExp =
  / (?:Street|Road|Avenue|Boulevard|Lane|Crescent)\b(?! [A-Z])(?<=\b(?:on|at) (?!Wall |The )((?:(?:\p{Lu}[\p{L}'.-]{1,24}|\d{1,3}(?:st|nd|rd|th)) ){1,3}\w{4,9}))/gu;

const OTHER_HINTS = String.raw`via|address\w*|adresse|lives?|living|located|ship|deliver|zip|post\w*|box|bag|apartado|plz|cep|[adf]po`;
const STREET_WORDS = [...SURE_SUFFIXES, ...USUAL_SUFFIXES, ...PREFIXES, ...SEPARATE_ENDINGS].join("|");
const HINTS = new RegExp(`^(?:${STREET_WORDS}|${UNIT_WORD}|${OTHER_HINTS})$|.str$|${SURE_ENDING.source}`);
const CAPITALISED = new RegExp(`^${CAPITAL}`);
const REACH = 48;
const MOST_WORDS = 5;

type Kind = "hint" | "name" | "ordinary" | "other";

/** By a hash of the word. Logs repeat their words, so nearly every look-up ends here. */
export type KnownWords = Map<number, { word: string; kind: Kind }>;

function kindOf(text: string, start: number, end: number, kinds: KnownWords): Kind {
  let hash = 0;
  for (let at = start; at < end; at++) hash = (hash * 31 + text.charCodeAt(at)) & 0xfffffff;
  const known = kinds.get(hash);
  if (known?.word.length === end - start && text.startsWith(known.word, start)) return known.kind;
  const word = text.slice(start, end);
  const key = word.toLowerCase();
  const name = CAPITALISED.test(word) ? "name" : "other";
  const kind = HINTS.test(key) ? "hint" : ORDINARY.has(key) ? "ordinary" : name;
  kinds.set(hash, { word, kind });
  return kind;
}

function isLetter(code: number): boolean {
  return code >= 0xc0 || ((code | 32) >= 97 && (code | 32) <= 122);
}

function promising(text: string, from: number, step: 1 | -1, kinds: KnownWords): boolean {
  let at = from;
  let figures = 0;
  for (let words = 0; words < MOST_WORDS; words++) {
    for (; !isLetter(text.charCodeAt(at)); at += step) {
      if (isDigit(text.charCodeAt(at))) figures++;
      if (figures > 9 || Math.abs(at - from) > REACH) return false;
    }
    const edge = at;
    while (isLetter(text.charCodeAt(at)) && Math.abs(at - edge) < REACH) at += step;
    const kind = step === 1 ? kindOf(text, edge, at, kinds) : kindOf(text, at + 1, edge + 1, kinds);
    if (kind === "hint" || (kind === "name" && words === 0)) return true;
  }
  return false;
}

/** Whether a name stands beside this space, or a word of addresses near it. */
export function isWorthReading(text: string, space: number, kinds: KnownWords): boolean {
  return promising(text, space, 1, kinds) || promising(text, space, -1, kinds);
}
