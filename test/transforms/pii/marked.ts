import { findNames } from "../../../lib/transforms/pii/built-in/names/index.ts";
import { findPatterns } from "../../../lib/transforms/pii/built-in/patterns/index.ts";
import type { Finding } from "../../../lib/transforms/pii/detector.ts";

/** The distinct pieces of text that the patterns find. */
export function find(text: string, wants: (type: string) => boolean): string[] {
  const findings: Finding[] = [];
  findPatterns(text, wants, findings);
  return [...new Set(findings.map(({ start, end }) => text.slice(start, end)))];
}

/** What must be found in an example is between `«` and `»`. */
export function unmarked(example: string): { text: string; expected: string[] } {
  const expected = [...example.matchAll(/«(.*?)»/gs)].map(([, value]) => value as string);
  return { text: example.replace(/[«»]/g, ""), expected };
}

/** The names that count at the default threshold. */
export function namesIn(text: string): string[] {
  const findings: Finding[] = [];
  findNames(text, () => true, findings);
  return findings.filter(({ score }) => score >= 0.5).map(({ start, end }) => text.slice(start, end));
}
