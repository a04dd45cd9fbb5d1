import { nameFrom, properPart } from "./names.ts";
import { isHouseNumber, streetAfter, streetBefore } from "./streets.ts";
import { isSuffix, PREFIXES, SURE_ENDING } from "./vocabulary.ts";
import { endOfMatch, wordAfter } from "./words.ts";

export interface Side {
  end: number;
  /** Whether it has a street word or a house number. */
  marked: boolean;
  proper: boolean;
}

const TRAILING_SUFFIX = / (?:st|str|street)\b/iy;
const AND = /\.? (?:and|&) /iy;

/** A street's name, with or without a number, that begins at `start`. */
function sideAt(text: string, start: number): Side | undefined {
  const first = wordAfter(text, start);
  if (first?.start !== start) return undefined;
  const words = nameFrom(text, isHouseNumber(first) ? wordAfter(text, first.end) : first);
  const next = wordAfter(text, words.at(-1)?.end ?? start);
  const numbered =
    (isHouseNumber(next) && streetBefore(text, next)) || (isHouseNumber(first) && streetAfter(text, first));
  if (numbered)
    return {
      end: endOfMatch(TRAILING_SUFFIX, text, numbered.end) ?? numbered.end,
      marked: numbered.evidence > 0,
      proper: !numbered.lowerCase,
    };
  const proper = properPart(words);
  const suffix = words.findLast((word, at) => at > 0 && isSuffix(word.key));
  const last = proper.at(-1) ?? suffix ?? words[0];
  const foreign = PREFIXES.has(first.key) || SURE_ENDING.test(first.key);
  const marked = foreign || (last !== undefined && isSuffix(last.key) && last !== first);
  return last && { end: last.end, marked, proper: proper.length > 0 || first.numeric };
}

/** The second street of `Main Street and Oak Avenue`, given the end of the first. */
export function crossStreet(text: string, end: number): Side | undefined {
  const start = endOfMatch(AND, text, end);
  return start === undefined ? undefined : sideAt(text, start);
}

/** The end of the two streets that are named after `corner of`. */
export function cornerEnd(text: string, start: number): number | undefined {
  const one = sideAt(text, start);
  const other = one && crossStreet(text, one.end);
  if (!one || !other) return undefined;
  return one.marked || other.marked || (one.proper && other.proper) ? other.end : undefined;
}
