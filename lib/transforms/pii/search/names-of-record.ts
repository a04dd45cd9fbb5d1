// A word in a record's name column is a name in that record's free text too, however rare it is.
import type { Value } from "../../model/text-plan.ts";
import { stateOf } from "../columns/field-state.ts";
import type { Rules } from "../rules.ts";
import { merged, type Span, SpanMatch } from "./match.ts";

const CAPITALISED_WORD = /(?<![\p{L}\p{N}_])\p{Lu}[\p{L}\p{M}]{2,}(?![\p{L}\p{N}_])/gu;
const LONGEST_NAME = 256;

export function mayHoldNameOfRecord({ text, field }: Value): boolean {
  return field.role !== "key" && stateOf(field).verdict.holds === "text" && /\p{Lu}/u.test(text);
}

function isWholeName({ matches, text, field, record, isHolder }: Value): boolean {
  if (!matches || record === 0 || isHolder || text.length > LONGEST_NAME) return false;
  return stateOf(field).verdict.holds === "NAME" && matches[0]?.isByField === true;
}

function isFreeText(value: Value): boolean {
  if (stateOf(value.field).verdict.holds !== "text" || value.isHolder || value.field.role === "header") return false;
  return !value.matches?.[0]?.isByField && mayHoldNameOfRecord(value);
}

/** Adds the names to the matches of the values, which must have been searched. */
export function addNamesOfRecords(values: readonly Value[], rules: Rules): void {
  const { mayBeName } = rules;
  if (!mayBeName || !values.some(isWholeName)) return;
  const texts = values.filter(isFreeText);
  const names = new Map(texts.map(({ record }) => [record, ""]));
  for (const value of texts.length > 0 ? values : []) {
    const before = isWholeName(value) ? names.get(value.record) : undefined;
    if (before !== undefined) names.set(value.record, `${before} ${value.text.toLowerCase()}`);
  }
  for (const value of texts) {
    const known = names.get(value.record);
    const spans = known ? spansOf(value, known, mayBeName) : [];
    if (spans.length === 0) continue;
    const own = (value.matches ?? []) as readonly SpanMatch[];
    const all = [...own.map((span) => ({ ...span, score: 1 })), ...spans.map((span) => ({ ...span, score: 0 }))];
    value.matches = merged(all).map((span) => new SpanMatch(span, rules));
  }
}

/** Whether the text has a word that may be one of the name's. */
export function mayRepeatName(text: string, name: string): boolean {
  const known = name.toLowerCase();
  return text.match(CAPITALISED_WORD)?.some((word) => known.includes(word.toLowerCase())) ?? false;
}

function spansOf({ text, field }: Value, names: string, mayBeName: (word: string) => boolean): Span[] {
  const spans: Span[] = [];
  for (const { 0: word, index } of text.matchAll(CAPITALISED_WORD)) {
    const lower = word.toLowerCase();
    if (!names.includes(lower) || !names.split(/[^\p{L}\p{M}]+/u).includes(lower) || !mayBeName(word)) continue;
    const last = spans.at(-1);
    if (last?.end === index - 1 && text[last.end] === " ") last.end = index + word.length;
    else spans.push({ type: "NAME", start: index, end: index + word.length, field: field.name });
  }
  return spans;
}
