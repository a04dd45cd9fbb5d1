// Gives each field its verdict before any of its values is replaced. The sample is the field's first values in the
// window where it first appears. Windows depend on position alone, so the verdict does too.
import { LONGEST_SAMPLED, SAMPLE_SIZE } from "../columns/verdict.ts";
import { isWrapper } from "../field-names/evidence.ts";
import type { Rules } from "../rules.ts";
import { detached, type Field } from "./fields.ts";
import type { View } from "./view.ts";
import type { Window } from "./window.ts";

/** A field with fewer values keeps them, and is judged again when more come. */
const SETTLED_SIZE = 16;

export function judgeFields(window: Window, view: View, rules: Rules): void {
  if (!rules.judge) return;
  const grown = new Set<Field>();
  for (const { field, start, end } of window.sampled) {
    if (!field?.sample || field.sample.length >= SAMPLE_SIZE) continue;
    const value = view.slice(start, Math.min(end, start + LONGEST_SAMPLED));
    if (value.trim() === "") continue;
    field.sample.push(detached(value));
    grown.add(field);
  }
  const families = new Map<Field | undefined, string[]>();
  for (const field of grown) {
    const { path, sample = [] } = field;
    const parent = recordOf(field);
    const siblings = families.get(parent) ?? namesIn(parent);
    families.set(parent, siblings);
    field.valueRule = rules.judge({ path, siblings, sample }, field.rule).rule;
    if (sample.length >= SETTLED_SIZE) field.sample = undefined;
  }
}

/** The field that holds this one and its siblings. */
function recordOf(field: Field): Field | undefined {
  let own = field;
  while (own.parent?.parent && isWrapper(own.name ?? "")) own = own.parent;
  return own.parent;
}

/** With the names above, since an address's coordinates are personal if the record around the address is. */
function namesIn(record: Field | undefined): string[] {
  const names = Array.from(record?.children.values() ?? [], ({ name = "" }) => name);
  const isWhereabouts = record?.path.slice(-3).some((name) => /^(?:address|location|geo|position|coords?)/i.test(name));
  return isWhereabouts ? names.concat(namesIn(record?.parent)) : names;
}
