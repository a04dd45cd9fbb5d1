import type { Finding } from "./detector.ts";
import { foldCase, phraseFinder } from "./phrases.ts";

export interface AllowList {
  has(value: string): boolean;
  /** The findings that are neither an allowed value nor a part of one, as a name may be of a firm's. */
  without(findings: readonly Finding[], text: string): readonly Finding[];
}

export function allowList(allowed: readonly (string | RegExp)[] = []): AllowList {
  if (allowed.length === 0) return { has: () => false, without: (findings) => findings };
  const phrases = allowed.filter((entry) => typeof entry === "string");
  const values = new Set(phrases.map(foldCase));
  const patterns = allowed
    .filter((entry) => typeof entry !== "string")
    .map(({ source, flags }) => new RegExp(`^(?:${source})$`, flags.replace(/[gym]/g, "")));
  const findPhrases = phraseFinder({ ALLOWED: phrases });
  const has = (value: string): boolean =>
    values.has(foldCase(value)) || patterns.some((pattern) => pattern.test(value));

  function without(findings: readonly Finding[], text: string): readonly Finding[] {
    if (findings.length === 0) return findings;
    const spans = [...findings, ...(phrases.length > 0 ? findPhrases(text) : [])];
    /** For each position, where the allowed span that covers it ends. */
    const allowedUntil = new Int32Array(text.length);
    for (const { start, end } of spans) {
      if (end > (allowedUntil[start] ?? 0) && has(text.slice(start, end))) allowedUntil.fill(end, start, end);
    }
    return findings.filter(({ start, end }) => (allowedUntil[start] ?? 0) < end);
  }
  return { has, without };
}
