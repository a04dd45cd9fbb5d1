import { continuesName, fitsProperName, nameFrom, nameUpTo, properPart } from "./names.ts";
import { HOUSE_NUMBER } from "./shapes.ts";
import {
  DIRECTIONS,
  DOUBTFUL_ENDING,
  DOUBTFUL_PREFIXES,
  isSuffix,
  PARTICLES,
  PREFIXES,
  SEPARATE_ENDINGS,
  SURE_ENDING,
  SURE_SUFFIXES,
  USUAL_SUFFIXES,
} from "./vocabulary.ts";
import { type Word, wordAfter, wordBefore } from "./words.ts";

export interface Street {
  start: number;
  end: number;
  evidence: number;
  /** Written without capitals, so their absence says nothing about the words that follow. */
  lowerCase: boolean;
}

/** Points of evidence. What stands around a street adds to them, and an address needs `SURE`. */
export const SURE = 3;
export const LIKELY = 2;
const POSSIBLE = 1;

const ALSO_ENGLISH = /^(?:gate|ring|tie|tee|u|cd|sk|cad|tn|pst|mnt|str|alle|veg|mah)$/;
const SURE_WITH_CAPITAL = /^(?:via |largo |c[/.])/i;
const NUMBER_SIGNS = new Set(["no", "nr", "nº", "n°", "n", "núm"]);

function streetOf(number: Word, name: readonly Word[], evidence: number): Street | undefined {
  const [first, last] = [name[0], name.at(-1)];
  if (!first || !last) return undefined;
  const lowerCase = !name.some((word) => word.capital);
  return { start: Math.min(number.start, first.start), end: Math.max(number.end, last.end), evidence, lowerCase };
}

function suffixEvidence(name: readonly Word[], suffix: Word): number {
  const proper = name.every(fitsProperName) && name.some((word) => word.capital);
  if (SURE_SUFFIXES.has(suffix.key)) return proper || name.length <= 2 ? SURE : LIKELY;
  if (USUAL_SUFFIXES.has(suffix.key)) return proper && suffix.capital ? SURE : POSSIBLE;
  return proper && suffix.capital ? LIKELY : POSSIBLE;
}

/** Reads a street that ends in a suffix, as in `12 Baker Street`. */
function withSuffix(number: Word, words: readonly Word[]): Street | undefined {
  let best: Street | undefined;
  for (const [at, word] of words.entries()) {
    if (at === 0 || !isSuffix(word.key)) continue;
    const evidence = suffixEvidence(words.slice(0, at), word);
    const after = words[at + 1];
    const length = after && after.capital === word.capital && DIRECTIONS.has(after.key) ? at + 2 : at + 1;
    if (evidence >= (best?.evidence ?? 0)) best = streetOf(number, words.slice(0, length), evidence);
  }
  return best;
}

/** Reads the street after a house number: `31 rue de la Paix`, `8 Parkstraße`, or a name with no street word. */
export function streetAfter(text: string, number: Word): Street | undefined {
  const first = wordAfter(text, number.end);
  if (!first || (first.gap !== "space" && first.gap !== "comma")) return undefined;
  const words = nameFrom(text, first);
  if (words.length === 0) return undefined;
  const suffixed = withSuffix(number, words);
  if (suffixed?.evidence === SURE && first.gap === "space") return suffixed;
  const name = properPart(words.slice(1));
  if (PREFIXES.has(first.key) && words.length > 1) {
    if (name.length > 0) return streetOf(number, [first, ...name], SURE);
    return streetOf(number, words, PARTICLES.has(words[1]?.key ?? "") ? SURE : LIKELY);
  }
  if (first.gap === "comma") return suffixed && { ...suffixed, evidence: suffixed.evidence - 1 };
  if (SURE_ENDING.test(first.key)) return streetOf(number, [first], first.capital ? SURE : LIKELY);
  if (suffixed) return suffixed;
  if (!first.capital) return streetOf(number, words.slice(0, 3), 0);
  const likely = first.key === "broadway" || (DOUBTFUL_PREFIXES.has(first.key) && name.length > 0);
  return streetOf(number, [first, ...name], likely ? LIKELY : POSSIBLE);
}

/**
 * Reads the street before a house number: `Calle Mayor 5`, `Hauptstraße 5`, `Király u. 5`, or a name with no street
 * word.
 */
export function streetBefore(
  text: string,
  number: Word,
  previous: Word | undefined = wordBefore(text, number.start),
): Street | undefined {
  const last = previous && NUMBER_SIGNS.has(previous.key) ? wordBefore(text, previous.start) : previous;
  if (!last || !(last.gap === "comma" || continuesName(last, last.gap) || last.key.endsWith("str"))) return undefined;
  const words = nameUpTo(text, last);
  if (words.length === 0 || last.gap === "stop") return undefined;
  // `C/` always starts a street's name, whatever stands before it.
  const slash = words.findIndex(({ key, end }) => key === "c" && text[end] === "/");
  const prefix = slash >= 0 ? slash : words.findIndex(({ key }) => PREFIXES.has(key));
  if (prefix >= 0 && prefix < words.length - 1) {
    return streetOf(number, words.slice(prefix), last.capital || words.length - prefix <= 4 ? SURE : LIKELY);
  }
  const fitting = words.slice(words.slice(0, -1).findLastIndex((word) => !fitsProperName(word)) + 1);
  const capital = fitting.findIndex((word) => word.capital);
  const name = capital < 0 ? words.slice(-2) : fitting.slice(capital);
  // Only the first word of a Hungarian or Nordic name has a capital.
  const third = words.at(-3);
  if (capital < 0 && third?.capital && SEPARATE_ENDINGS.has(last.key)) name.unshift(third);
  if (SURE_ENDING.test(last.key) && !SEPARATE_ENDINGS.has(last.key)) {
    // German and Dutch put adjectives and initials first, as in `Alte Landstraße`.
    const qualified = /^(?:.|.+er|alte|neue|große|kleine|obere|untere|oude|nieuwe|van)$/.test(name.at(-2)?.key ?? "");
    return streetOf(number, name.slice(qualified ? -2 : -1), SURE);
  }
  if (last.gap === "comma") return undefined;
  if (last.gap === "dot" && last.key.length > 5 && last.key.endsWith("str"))
    return streetOf(number, [last], last.capital ? SURE : LIKELY);
  if (SEPARATE_ENDINGS.has(last.key) && name.length > 1) {
    const plain = ALSO_ENGLISH.test(last.key) && last.gap !== "dot";
    return streetOf(number, name, SURE - Number(plain) - Number(!name.some((word) => word.capital)));
  }
  if (!last.capital) return streetOf(number, name, 0);
  const doubtful = words.slice(0, -1).findIndex((word) => DOUBTFUL_PREFIXES.has(word.key) && word.capital);
  if (doubtful >= 0)
    return streetOf(
      number,
      words.slice(doubtful),
      SURE_WITH_CAPITAL.test(text.slice(words[doubtful]?.start, last.end)) ? SURE : LIKELY,
    );
  return streetOf(number, name, DOUBTFUL_ENDING.test(last.key) ? LIKELY : POSSIBLE);
}

export function isHouseNumber(word: Word | undefined): word is Word {
  return word?.numeric === true && HOUSE_NUMBER.test(word.key);
}
