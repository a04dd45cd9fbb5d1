// Decides what to replace in a window: whole values by their field, pairs by their key, and findings.
import type { Finding } from "../detector.ts";
import type { Pair } from "./pairs.ts";
import type { View } from "./view.ts";
import type { Slot, Window } from "./window.ts";

/** A piece of the stored text, inside one slot. */
export interface Span {
  type: string;
  start: number;
  end: number;
  score: number;
  slot: Slot;
  field: string | undefined;
}

/** Above any detector's score: a field's name settles a tie. */
const BY_NAME = 2;
/** A longer value is no mere label or number. */
const LONGEST_DOUBTED = 512;

function isKept(slot: Slot): boolean {
  return slot.whole && slot.field?.rule?.kind === "keep";
}

/** The user's own patterns and lists score 1, and are never doubted. */
function isRejected({ slot, start, end }: Span, finding: Finding, view: View): boolean {
  const rule = slot.field?.valueRule;
  if (rule?.kind !== "doubt" || !slot.whole || finding.score === 1 || slot.end - slot.start > LONGEST_DOUBTED)
    return false;
  return rule.rejects(finding, view.slice(start, end).trim(), view.slice(slot.start, slot.end).trim());
}

function isBlank(text: string, at: number): boolean {
  const code = text.charCodeAt(at);
  return (code <= 0x20 || code > 0x7f) && text.charAt(at).trim() === "";
}

function spanIn(slot: Slot, type: string, start: number, end: number, score: number): Span {
  const field = slot.field?.name;
  return { type, start: Math.max(start, slot.start), end: Math.min(end, slot.end), score, slot, field };
}

/** Widens the spans that would part the two quotes of an SQL `''`. */
export function keepQuotesPaired(spans: readonly Span[], raw: string): void {
  for (const span of spans) {
    if (span.slot.syntax !== "sql") continue;
    while (span.start > span.slot.start && raw.startsWith("''", span.start - 1)) span.start--;
    while (span.end < span.slot.end && raw.startsWith("''", span.end - 1)) span.end++;
  }
}

/** `cut` is where the window's own text ends. `carried` is the type of a value that the last window left unfinished. */
export function valueSpans(window: Window, view: View, cut: number, carried: string | undefined): Span[] {
  const spans: Span[] = [];
  for (let index = 0; index < window.count; index++) {
    const slot = window.slots[index] as Slot;
    const rule = slot.field?.valueRule;
    if (rule?.kind !== "judge") continue;
    let start = slot.start;
    let end = Math.min(slot.end, cut);
    if (slot.whole) while (start < end && isBlank(window.raw, start)) start++;
    if (slot.whole) while (start < end && isBlank(window.raw, end - 1)) end--;
    if (end <= start) continue;
    const type = (index === 0 ? carried : undefined) ?? rule.typeOf(view.slice(start, end));
    if (type !== undefined) spans.push(spanIn(slot, type, start, end, BY_NAME));
  }
  return spans;
}

export function pairSpans(window: Window, view: View, pairs: readonly Pair[]): Span[] {
  return pairs.flatMap((pair) => {
    const start = view.rawStart(pair.start);
    const index = window.slotAfter(start);
    const slot = window.slots[index];
    if (!slot || index >= window.count || isKept(slot)) return [];
    // Only where a slot goes on from the last window can its key lie before it.
    if (view.rawStart(pair.separator) < slot.start && (slot.whole || index > 0)) return [];
    return [{ ...spanIn(slot, pair.type, start, view.rawEnd(pair.end), BY_NAME), field: pair.name }];
  });
}

/** A finding that runs over several values gives a span in each. */
export function findingSpans(window: Window, view: View, findings: readonly Finding[]): Span[] {
  const spans: Span[] = [];
  for (const finding of findings) {
    const start = view.rawStart(finding.start);
    const end = view.rawEnd(finding.end);
    for (let index = window.slotAfter(start); index < window.count; index++) {
      const slot = window.slots[index] as Slot;
      if (slot.start >= end) break;
      const span = spanIn(slot, finding.type, start, end, finding.score);
      const isBlankEdge = span.end - span.start < end - start && window.raw.slice(span.start, span.end).trim() === "";
      if (!isKept(slot) && !isBlankEdge && !isRejected(span, finding, view)) spans.push(span);
    }
  }
  return spans;
}

/** In order, with each overlapping group as one span that has the type of its longest member. */
export function merged(spans: Span[]): Span[] {
  const unions: Span[] = [];
  let longest = 0;
  for (const span of spans.sort((a, b) => a.start - b.start || a.end - b.end || (a.type < b.type ? -1 : 1))) {
    const length = span.end - span.start;
    const union = unions.length > 0 ? unions[unions.length - 1] : undefined;
    if (length <= 0) continue;
    if (!union || span.start >= union.end) {
      unions.push(span);
      longest = length;
      continue;
    }
    union.end = Math.max(union.end, span.end);
    if (length < longest || (length === longest && span.score <= union.score)) continue;
    Object.assign(union, { type: span.type, score: span.score, field: span.field });
    longest = length;
  }
  return unions;
}
