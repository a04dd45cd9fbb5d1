import type { Match } from "../../model/text-plan.ts";
import type { Rules } from "../rules.ts";
import { Unescaped } from "./unescaped.ts";

/** PII of one type in a value. */
export interface Span {
  type: string;
  start: number;
  end: number;
  /** The name of the field or key that it stands under. */
  field: string | undefined;
  /** What it reads as with every escape decoded, if that is known. */
  text?: string | undefined;
}

export class SpanMatch implements Match, Span {
  readonly start: number;
  readonly end: number;
  readonly isByField: boolean;
  readonly type: string;
  readonly field: string | undefined;
  readonly text: string | undefined;
  readonly #rules: Rules;

  constructor(span: Span, rules: Rules, isByField: boolean = false) {
    this.start = span.start;
    this.end = span.end;
    this.isByField = isByField;
    this.type = span.type;
    this.field = span.field;
    this.text = span.text;
    this.#rules = rules;
  }

  replace(literal: string): string {
    const { type, field } = this;
    const known = literal.length === this.end - this.start ? this.text : undefined;
    return this.#rules.replace({
      type,
      text: known ?? new Unescaped(literal).text,
      literal,
      field: field || undefined,
    });
  }
}

/**
 * Stands in for an array literal. Once V8 has seen a literal's arrays survive a collection, it makes all later ones in
 * its old space. There they keep whole windows of text alive, which costs a table a fifth of its speed.
 */
export function listOf<Item>(...items: Item[]): Item[] {
  return items;
}

/** In order, with each overlapping group as one span. That has the type of its longest member, or its surest. */
export function merged(spans: (Span & { score: number })[]): Span[] {
  if (spans.length < 2) return spans;
  const unions: typeof spans = [];
  let longest = 0;
  for (const span of spans.sort((a, b) => a.start - b.start || a.end - b.end || (a.type < b.type ? -1 : 1))) {
    const length = span.end - span.start;
    const union = unions.at(-1);
    if (!union || span.start >= union.end) {
      unions.push(span);
      longest = length;
      continue;
    }
    union.end = Math.max(union.end, span.end);
    union.text = undefined;
    if (length < longest || (length === longest && span.score <= union.score)) continue;
    Object.assign(union, { type: span.type, score: span.score, field: span.field });
    longest = length;
  }
  return unions;
}
