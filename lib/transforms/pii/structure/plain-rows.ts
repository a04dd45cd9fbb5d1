// In a table with no free text, each cell is either replaced whole or holds a thing, and most things are numbers or
// repeats. So only the distinct others are searched. If that finds anything, the window is searched in full after all.
import { isPlaceholder } from "../field-names/evidence.ts";
import type { Rules } from "../rules.ts";
import type { Field, Fields } from "./fields.ts";
import { findPairs } from "./pairs.ts";
import { search } from "./search.ts";
import { findingSpans, pairSpans, type Span } from "./spans.ts";
import { View } from "./view.ts";
import { type Slot, Window } from "./window.ts";

const LAST_DIGIT = 0x39;

export function hasNoFreeText({ raw, slots, count, sampled, hasBackslashes }: Window): boolean {
  if (sampled.length > 0 || hasBackslashes) return false;
  for (let index = 0; index < count; index++) {
    const { whole, field, start, end } = slots[index] as Slot;
    // A column of booleans or nulls has no verdict.
    if (!whole || !field || !(field.valueRule || isPlaceholder(raw.slice(start, end)))) return false;
  }
  return true;
}

function isInert(raw: string, { start, end }: Slot, inert: RegExp): boolean {
  if (raw.charCodeAt(start) > LAST_DIGIT) return false;
  inert.lastIndex = start;
  return inert.test(raw) && inert.lastIndex === end;
}

/** `values` are the spans of the cells that are replaced whole, in order. */
function distinctOthers(
  { raw, slots, count }: Window,
  values: readonly Span[],
  inert: RegExp,
): Map<Field, Set<string>> {
  const others = new Map<Field, Set<string>>();
  for (let index = 0, next = 0; index < count; index++) {
    const slot = slots[index] as Slot;
    const field = slot.field as Field;
    if (values[next]?.slot === slot) {
      next++;
      continue;
    }
    if (field.valueRule?.kind === "keep" || isInert(raw, slot, inert)) continue;
    const texts = others.get(field) ?? new Set();
    if (texts.size === 0) others.set(field, texts);
    texts.add(raw.slice(slot.start, slot.end));
  }
  return others;
}

export async function holdsNothingElse(
  window: Window,
  values: readonly Span[],
  rules: Rules,
  fields: Fields,
): Promise<boolean> {
  if (!rules.inert) return false;
  const digest = new Window(Number.POSITIVE_INFINITY);
  for (const [field, texts] of distinctOthers(window, values, rules.inert)) digest.appendCells(texts, field);
  const view = new View(digest.raw, "csv");
  const pairs = pairSpans(digest, view, findPairs(view.text, fields, true));
  return pairs.length === 0 && findingSpans(digest, view, await search(view.text, rules, fields)).length === 0;
}
