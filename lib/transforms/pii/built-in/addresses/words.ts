import { charAt } from "../../../text/match-at.ts";
import { isDigit } from "../../characters.ts";
/**
 * What separates two words. `dot` may end a sentence or an abbreviation, and `stop` is anything that no address has.
 */
export type Gap = "space" | "dot" | "comma" | "line" | "paragraph" | "stop";

export interface Word {
  start: number;
  end: number;
  /** In lower case. */
  key: string;
  capital: boolean;
  numeric: boolean;
  /** The gap between the word and the position from which it was reached. */
  gap: Gap;
}

// These bounds keep the work at each anchor constant.
const LONGEST_WORD = 48;
const LONGEST_GAP = 40;

const LETTER = /[\p{L}\p{M}°]/u;
const MAY_JOIN = /^[\s.,#/–-](?:$|[\s.,#/–>|*?•-])/;
const GAPS: readonly (readonly [Gap, RegExp])[] = [
  ["space", /^(?:[ \u00a0]{1,3}|\.? ?# ?|\/ ?)$/],
  ["dot", /^\.[ \u00a0]{0,2}$/],
  ["comma", /^\.? ?(?:, {0,3}#?| [-–] )$/],
  ["line", /^[., \t]*\r?\n[ \t>|*#/?•,]*$/],
  ["paragraph", /^[, \t]*\r?\n[ \t>]*\r?\n[ \t>]*$/],
];

export function isWordAt(text: string, at: number): boolean {
  if (at < 0 || at >= text.length) return false;
  const code = text.charCodeAt(at);
  if (code >= 128) return LETTER.test(text.charAt(at));
  return isDigit(code) || ((code | 32) >= 97 && (code | 32) <= 122);
}

/** Whether this character joins two parts of a word, as in `O'Neil`, `Saint-Denis` and `4/12`. */
function joinsAt(text: string, at: number): boolean {
  const char = charAt(text, at);
  if (char === "/") return isDigit(text.charCodeAt(at - 1)) && isWordAt(text, at + 1);
  return (char === "-" || char === "'" || char === "’") && isWordAt(text, at - 1) && isWordAt(text, at + 1);
}

function gapOf(between: string): Gap {
  if (between === " ") return "space";
  if (!MAY_JOIN.test(between)) return "stop";
  return GAPS.find(([, shape]) => shape.test(between))?.[0] ?? "stop";
}

function wordOf(text: string, start: number, end: number, between: string): Word {
  const written = text.slice(start, end);
  const key = written.toLowerCase();
  return { start, end, key, capital: key !== written, numeric: isDigit(key.charCodeAt(0)), gap: gapOf(between) };
}

export function wordAfter(text: string, from: number): Word | undefined {
  let start = from;
  while (!isWordAt(text, start)) if (++start >= text.length || start - from > LONGEST_GAP) return undefined;
  let end = start;
  while (isWordAt(text, end) || joinsAt(text, end)) if (++end - start > LONGEST_WORD) return undefined;
  return wordOf(text, start, end, text.slice(from, start));
}

export function wordBefore(text: string, from: number): Word | undefined {
  let end = from;
  while (!isWordAt(text, end - 1)) if (--end <= 0 || from - end > LONGEST_GAP) return undefined;
  let start = end;
  while (isWordAt(text, start - 1) || joinsAt(text, start - 1)) if (end - --start > LONGEST_WORD) return undefined;
  return wordOf(text, start, end, text.slice(end, from));
}

/** Tries a sticky pattern at one place, and gives the end of its match. */
export function endOfMatch(pattern: RegExp, text: string, at: number): number | undefined {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

export function matchesAt(pattern: RegExp, text: string, at: number): boolean {
  return endOfMatch(pattern, text, at) !== undefined;
}

/** Where the group of a sticky look-behind begins, or `at` if it does not match. */
export function startOfCapture(behind: RegExp, text: string, at: number): number {
  behind.lastIndex = at;
  return at - (behind.exec(text)?.[1]?.length ?? 0);
}
