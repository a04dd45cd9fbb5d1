import type { Finding } from "../detector.ts";
import { DATE_OF_BIRTH } from "../types.ts";
import type { Segment } from "./segments.ts";

// A birth word, then a few words with no number and no end of a sentence.
const AFTER_BIRTH_WORD =
  /(?<=(?<!\p{L})(?:born|d\.?o\.?b\.?|date[ _-]?of[ _-]?birth|birth[ _-]?(?:day|date)|naci(?:d[oa]|ó|miento))(?!\p{L})[^\d.!?;]{0,32})/iuy;

/** Comprehend's answer on one segment, as findings in the whole text. An answer that makes no sense is a failure. */
export function findingsOf(answer: unknown, segment: Segment): Finding[] {
  const entities = (answer as { Entities?: unknown } | undefined)?.Entities;
  if (!Array.isArray(entities)) throw new Error("Comprehend's answer has no list of entities.");
  if (entities.length === 0) return [];
  const offsets = offsetsOfCodePoints(segment);
  return entities.map((entity: Record<string, unknown> | null): Finding => {
    const { Type: type, Score: score, BeginOffset, EndOffset } = entity ?? {};
    const [start, end] = [BeginOffset, EndOffset].map((at) => (typeof at === "number" ? offsets[at] : undefined));
    if (start === undefined || end === undefined || start >= end)
      throw new Error("Comprehend's answer has an entity whose offsets do not fit the text.");
    if (
      typeof type !== "string" ||
      !/^\w{1,64}$/.test(type) ||
      typeof score !== "number" ||
      !(score >= 0 && score <= 1)
    )
      throw new Error("Comprehend's answer has an entity without a valid type and score.");
    return { type, start, end, score };
  });
}

/** Comprehend counts code points, and JavaScript UTF-16 units. The last entry is the segment's end. */
function offsetsOfCodePoints({ start, text }: Segment): number[] {
  const offsets = [start];
  let at = start;
  for (const character of text) {
    at += character.length;
    offsets.push(at);
  }
  return offsets;
}

/** What two segments both found counts once, with the higher score. */
export function withoutRepeats(findings: readonly Finding[]): Finding[] {
  const best = new Map<string, Finding>();
  for (const finding of findings) {
    const key = `${finding.start} ${finding.end} ${finding.type}`;
    if (finding.score > (best.get(key)?.score ?? -1)) best.set(key, finding);
  }
  return [...best.values()];
}

export function markBirthDate(finding: Finding, text: string): Finding {
  AFTER_BIRTH_WORD.lastIndex = finding.start;
  return finding.type === "DATE_TIME" && AFTER_BIRTH_WORD.test(text) ? { ...finding, type: DATE_OF_BIRTH } : finding;
}
