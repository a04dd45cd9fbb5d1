import type { Rules } from "../rules.ts";
import { Fields, looseField } from "../structure/fields.ts";
import { WINDOW_SIZES } from "../structure/limits.ts";
import { findPairs } from "../structure/pairs.ts";
import { search } from "../structure/search.ts";
import { findingSpans, merged, pairSpans, valueSpans } from "../structure/spans.ts";
import { mayHaveEscapes, View } from "../structure/view.ts";
import { CELL_GAP, Window } from "../structure/window.ts";
import type { Verdict } from "./verdict.ts";

/** The values with every match replaced, as in a CSV but with no escaping. One that has no match comes back equal. */
export async function redactColumn(
  rules: Rules,
  path: readonly string[],
  verdict: Verdict,
  values: readonly string[],
): Promise<string[]> {
  if (verdict.holds === "keep") return [...values];
  const fields = new Fields(rules);
  const field = looseField(path, verdict.rule);
  const window = new Window(Number.POSITIVE_INFINITY);
  const redacted: string[] = [];
  while (redacted.length < values.length) {
    const batch = batchFrom(values, redacted.length);
    const whole = replacedWhole(batch, rules, verdict.rule, field.name);
    if (whole) {
      for (const value of whole) redacted.push(value);
      continue;
    }
    window.clear();
    window.raw = "";
    window.appendCells(batch, field);
    for (const value of await redactBatch(batch, window, rules, fields)) redacted.push(value);
  }
  return redacted;
}

/** Where the user's rule takes every value as it stands, a search could add nothing. */
function replacedWhole(
  batch: readonly string[],
  rules: Rules,
  rule: Verdict["rule"],
  field: string | undefined,
): string[] | undefined {
  if (rule?.kind !== "judge" || !rule.explicit) return undefined;
  const types = batch.map((value) =>
    value === value.trim() && !mayHaveEscapes(value) ? rule.typeOf(value) : undefined,
  );
  if (types.some((type, at) => type === undefined && batch[at] !== "")) return undefined;
  return batch.map((text, at) => text && rules.replace({ type: types[at] as string, text, literal: text, field }));
}

/** As many values as fill a window, and at least one. */
function batchFrom(values: readonly string[], first: number): string[] {
  let end = first;
  for (let length = 0; end < values.length && length < WINDOW_SIZES.step; end++)
    length += (values[end] as string).length + CELL_GAP.length;
  return values.slice(first, end);
}

async function redactBatch(batch: readonly string[], window: Window, rules: Rules, fields: Fields): Promise<string[]> {
  const { raw } = window;
  const view = new View(raw, "text");
  const spans = merged(
    valueSpans(window, view, raw.length, undefined).concat(
      pairSpans(window, view, findPairs(view.text, fields, true)),
      findingSpans(window, view, await search(view.text, rules, fields)),
    ),
  );
  let next = 0;
  let at = 0;
  return batch.map((value) => {
    const valueEnd = at + value.length;
    let output = "";
    for (let span = spans[next]; span && span.start < valueEnd; span = spans[++next]) {
      const { type, start, end, field } = span;
      output += raw.slice(at, start);
      output += rules.replace({ type, text: view.slice(start, end), literal: raw.slice(start, end), field });
      at = end;
    }
    output += raw.slice(at, valueEnd);
    at = valueEnd + CELL_GAP.length;
    return output;
  });
}
