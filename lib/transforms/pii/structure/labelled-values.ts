// Name/value pairs, as in `{"name": "ssn", "value": "…"}`, `<Key>` and `<Value>`, or the columns `meta_key` and
// `meta_value`. Where the name is one that has a rule, the value moves to a field of that name.
import { isExplicit } from "../rules.ts";
import type { Fields } from "./fields.ts";
import type { View } from "./view.ts";
import type { Window } from "./window.ts";

const LONGEST_LABEL = 256;

export class LabelledValues {
  readonly #fields: Fields;
  /** The last label of the last window, whose value may be in this one. */
  #carried: readonly [record: number, label: string] | undefined;

  constructor(fields: Fields) {
    this.#fields = fields;
  }

  bind(window: Window, view: View): void {
    if (!this.#fields.hasValueFields) return;
    const slots = window.slots.slice(0, window.count).filter(({ field, record }) => field?.role && record > 0);
    const hasValue = new Set(slots.filter(({ field }) => field?.role === "value").map(({ record }) => record));
    const labels = new Map(this.#carried && [this.#carried]);
    for (const { field, record, start, end } of slots) {
      const isNeeded = hasValue.has(record) || record === window.record;
      if (field?.role !== "label" || !isNeeded || end - start > LONGEST_LABEL || labels.has(record)) continue;
      const label = view.slice(start, end).trim();
      if (!this.#fields.isKnown(label)) continue;
      labels.set(record, label);
      this.#carried = [record, label];
    }
    for (const slot of slots) {
      const label = labels.get(slot.record);
      const { field } = slot;
      if (label === undefined || field?.role !== "value") continue;
      // The user's rule for the value's own field comes first.
      const { parent = this.#fields.root, rule } = field;
      if (rule?.kind === "judge" && rule.explicit && !isExplicit(parent.rule)) continue;
      slot.field = this.#fields.named(parent, label);
      if (slot.field.sample && !field.sample) window.sampled.push(slot);
    }
  }
}
