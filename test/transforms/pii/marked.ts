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
