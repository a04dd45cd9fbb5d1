import { matchAt } from "../../characters.ts";
import { MONTHS, SHORT_WEEKDAYS, WEEKDAYS } from "./dates.ts";
import { LABELS, type Label } from "./labels.ts";
import { LIKELY, report, type Scan } from "./scan.ts";

/** Adds an ASCII letter of either case to a word's hash, which stays a small integer. */
export function hashLetter(hash: number, code: number): number {
  return ((hash << 5) - hash + (code | 32)) & 0x3fffffff;
}

function hashOf(word: string): number {
  return [...word].reduce((hash, letter) => hashLetter(hash, letter.charCodeAt(0)), 0);
}

const FILTER_MASK = 0x7fff;
/** Turns most words away before the map is asked. */
const FILTER = new Uint8Array(FILTER_MASK + 1);
const LABELS_BY_HASH = new Map<number, { word: string; label: Label }[]>();
for (const label of LABELS) {
  for (const word of label.words.split(" ")) {
    for (const hash of [hashOf(word), hashOf(`${word}number`), hashOf(`${word}no`)]) {
      FILTER[hash & FILTER_MASK] = 1;
      LABELS_BY_HASH.set(hash, [...(LABELS_BY_HASH.get(hash) ?? []), { word, label }]);
    }
  }
}

export const DATE_WORD_HASHES: ReadonlySet<number> = new Set(
  `${MONTHS} ${WEEKDAYS} ${SHORT_WEEKDAYS}`.split(" ").map(hashOf),
);

export function mayBeLabel(hash: number): boolean {
  return FILTER[hash & FILTER_MASK] === 1;
}

/** Reports the value that follows the word at `start`, if that word is a label. */
export function matchLabelled(scan: Scan, start: number, hash: number): void {
  for (const { word, label } of LABELS_BY_HASH.get(hash) ?? []) {
    const wordEnd = start + word.length;
    if (!scan.wants(label.type) || scan.text.slice(start, wordEnd).toLowerCase() !== word) continue;
    if (start < (scan.labelEnds.get(label.pattern) ?? 0)) continue;
    const match = matchAt(label.pattern, scan.text, wordEnd);
    const value = match?.slice(1).find(Boolean);
    // Only its capitals tell a SWIFT code from a word of eight letters.
    if (!match || !value || (label.type === "SWIFT_CODE" && /^[A-Za-z][a-z]+$/.test(value))) continue;
    const end = wordEnd + match[0].length;
    scan.labelEnds.set(label.pattern, report(scan, label.type, end - value.length, end, LIKELY));
  }
}
