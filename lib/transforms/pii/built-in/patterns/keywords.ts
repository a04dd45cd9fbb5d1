// Looks up each word of the text in the tables of labels, and matches the value that follows a label.

import { matchAt } from "../../../text/match-at.ts";
import { MONTHS, SHORT_WEEKDAYS, WEEKDAYS } from "./dates.ts";
import { ID_LABELS } from "./id-labels.ts";
import type { Label } from "./label.ts";
import { LABELS } from "./labels.ts";
import { LIKELY, report, type Scan } from "./scan.ts";
import { SECRET_LABELS } from "./secret-labels.ts";

/** Adds an ASCII letter of either case to a word's hash, which stays a small integer. */
export function hashLetter(hash: number, code: number): number {
  return ((hash << 5) - hash + (code | 32)) & 0x3fffffff;
}

function hashOf(word: string): number {
  return [...word].reduce((hash, letter) => hashLetter(hash, letter.charCodeAt(0)), 0);
}

const LONG_VALUE = 256;
const CASED = /[\p{Ll}\p{Lu}]/u;
const FILTER_MASK = 0x7fff;
/** One flag per hash of a label, which rules out most words before the map is asked. */
const FILTER = new Uint8Array(FILTER_MASK + 1);
const LABELS_BY_HASH = new Map<number, { word: string; label: Label }[]>();
/** Words that the scan does not split out, in each letter case, by their first character beyond ASCII. */
const NON_ASCII_LABELS = new Map<number, { word: string; offset: number; label: Label }[]>();

function addAscii(word: string, label: Label): void {
  for (const hash of [hashOf(word), hashOf(`${word}number`), hashOf(`${word}no`)]) {
    FILTER[hash & FILTER_MASK] = 1;
    LABELS_BY_HASH.set(hash, [...(LABELS_BY_HASH.get(hash) ?? []), { word, label }]);
  }
}

function addNonAscii(lower: string, offset: number, label: Label): void {
  for (const word of new Set([lower, lower.toUpperCase(), lower.charAt(0).toUpperCase() + lower.slice(1)])) {
    const code = word.charCodeAt(offset);
    NON_ASCII_LABELS.set(code, [...(NON_ASCII_LABELS.get(code) ?? []), { word, offset, label }]);
  }
}

for (const label of [...LABELS, ...ID_LABELS, ...SECRET_LABELS]) {
  for (const word of label.words.split(" ")) {
    const offset = word.search(/[^ -~]/);
    if (offset < 0) addAscii(word, label);
    else addNonAscii(word, offset, label);
  }
}

export const DATE_WORD_HASHES: ReadonlySet<number> = new Set(
  `${MONTHS} ${WEEKDAYS} ${SHORT_WEEKDAYS}`.split(" ").map(hashOf),
);

export function mayBeLabel(hash: number): boolean {
  return FILTER[hash & FILTER_MASK] === 1;
}

/** Whether a field's name holds the word of a label. */
export function isLabel(name: string): boolean {
  const words = name
    .toLowerCase()
    .split(/[^a-z]+/)
    .concat(name.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])/g) ?? []);
  const isForeignLabel = (char: string): boolean =>
    NON_ASCII_LABELS.get(char.charCodeAt(0))?.some(({ word }) => name.includes(word)) === true;
  return words.some((word) => LABELS_BY_HASH.has(hashOf(word))) || [...name].some(isForeignLabel);
}

function matchValue(scan: Scan, label: Label, start: number, wordEnd: number): void {
  if (!scan.wants(label.type) || start < (scan.labelEnds.get(label.pattern) ?? 0)) return;
  const match = matchAt(label.pattern, scan.text, wordEnd);
  const value = match?.slice(1).find(Boolean);
  if (!match || !value) return;
  const end = wordEnd + match[0].length;
  if (label.accepts?.(value, scan.text.slice(start, wordEnd)) !== false)
    report(scan, label.type, end - value.length, end, label.score ?? LIKELY);
  // A short value that was turned down may hold the next label.
  else if (value.length < LONG_VALUE) return;
  scan.labelEnds.set(label.pattern, end);
}

/** Whether a word of small ASCII letters stands at `start`, in either case. */
function equalsInAnyCase(codes: Uint16Array, start: number, word: string): boolean {
  for (let at = 0; at < word.length; at++)
    if (((codes[start + at] as number) | 32) !== word.charCodeAt(at)) return false;
  return true;
}

/** Reports the value that follows the word at `start`, if that word is a label. */
export function matchLabelled(scan: Scan, start: number, hash: number): void {
  const labels = LABELS_BY_HASH.get(hash);
  if (!labels) return;
  for (const { word, label } of labels) {
    if (equalsInAnyCase(scan.codes, start, word)) matchValue(scan, label, start, start + word.length);
  }
}

/** Reports the value that follows a label whose first character beyond ASCII is at `at`. */
export function matchNonAsciiLabel(scan: Scan, at: number): void {
  const labels = NON_ASCII_LABELS.get(scan.codes[at] as number);
  if (!labels) return;
  for (const { word, offset, label } of labels) {
    const start = at - offset;
    const isHere = start >= 0 && scan.text.startsWith(word, start);
    if (isHere && !CASED.test(scan.text.charAt(start - 1))) matchValue(scan, label, start, start + word.length);
  }
}
