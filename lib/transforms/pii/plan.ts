// The one search path: a text plan that finds PII in the values of any format. For each batch of values it
//
// 1. gives each new field a verdict, from its name, the names beside it and its first values;
// 2. replaces a value whole where that verdict says so, and leaves it alone where the user keeps its field;
// 3. searches each other distinct value by itself;
// 4. looks for the names in a record's name columns in that record's free text.
//
// So what becomes of a value follows from its field, its text and its record, and never from the format around it.
import { type Field, Fields } from "../model/fields.ts";
import type { Fill, Inert, TextPlan, Value } from "../model/text-plan.ts";
import { classify, FieldState, recordOf, stateOf } from "./columns/field-state.ts";
import { SAMPLE_SIZE } from "./columns/verdict.ts";
import { isUsersRule, type Rules } from "./rules.ts";
import { listOf, SpanMatch } from "./search/match.ts";
import { addNamesOfRecords, mayHoldNameOfRecord, mayRepeatName } from "./search/names-of-record.ts";
import { mayHaveEscapes, Unescaped } from "./search/unescaped.ts";
import { ValueSearch } from "./search/value-search.ts";

/** One line with no blank at either end, and no character that takes two code units. */
const PLAIN_LINE = /^[^\s\ud800-\udfff](?:[^\r\n\ud800-\udfff]*[^\s\ud800-\udfff])?$/;

function needsNoSearch({ text, field, isHolder }: Value): boolean {
  return isHolder === true || field.status === "kept" || stateOf(field).isInert(text);
}

export class PiiPlan implements TextPlan {
  readonly needsNames: boolean;
  readonly sampleSize: number = SAMPLE_SIZE;
  /** The paths in the user's `fields` that have matched no field yet. */
  readonly missing: Set<string>;
  readonly #rules: Rules;
  /** For each path that keeps a field: the first that it matched, or `undefined` once it has matched another. */
  readonly #onlyKept = new Map<string, string | undefined>();
  /** The keys of `key=value` in running text. They are no field's siblings. */
  readonly #keys: Fields;
  /** The type of a value whose further parts are still to come. */
  #unfinishedType: string | undefined;
  #lastClassified: ReadonlySet<Field> = new Set();

  constructor(rules: Rules) {
    this.#rules = rules;
    this.missing = new Set(Object.keys(rules.named ?? {}));
    this.needsNames = Object.values(rules.named ?? {}).some((type) => type !== "keep");
    this.#keys = new Fields(this);
  }

  notesOn(field: Omit<Field, "notes" | "status">): FieldState {
    const state = new FieldState(field, this.#rules);
    const { byName } = state;
    const isInherited = field.parent && byName === stateOf(field.parent).byName;
    if (field.role !== "value" || !isUsersRule(byName) || isInherited) return state;
    for (const path of byName.paths) this.missing.delete(path);
    if (byName.status === "kept" && field.parent !== this.#keys.root) {
      const [path = ""] = byName.paths;
      const at = field.path.join(".");
      this.#onlyKept.set(path, !this.#onlyKept.has(path) || this.#onlyKept.get(path) === at ? at : undefined);
    }
    return state;
  }

  sample(columns: ReadonlyMap<Field, readonly string[]>): void {
    for (const [field, values] of columns) for (const value of values) stateOf(field).addToSample(value);
    this.#classify([...columns.keys()].filter((field) => stateOf(field).sample?.length));
    for (const field of columns.keys()) stateOf(field).sample = undefined;
  }

  needs(field: Field): readonly Field[] {
    if (!this.#rules.mayBeName || stateOf(field).verdict.holds !== "text") return [];
    return [...(recordOf(field)?.children.values() ?? [])].filter((other) => stateOf(other).verdict.holds === "NAME");
  }

  mayChange(text: string, needed: string): boolean {
    return mayRepeatName(text, needed);
  }

  inert(field: Field): Inert | undefined {
    const { verdict, sample, inert } = stateOf(field);
    // The verdict may still change, and the values that are skipped would be missing from its sample.
    return verdict.typeOf || sample ? undefined : inert;
  }

  countNulls(values: number): void {
    if (values > 0) this.#rules.countNulls?.(values);
  }

  fill(field: Field): Fill | undefined {
    const { byName, verdict, sample } = stateOf(field);
    if (byName?.status === "protected") return this.#rules.fill?.(byName.type);
    const { holds, typeOf } = verdict;
    const fill = typeOf && !sample ? this.#rules.fill?.(holds) : undefined;
    const takes = (text: string): boolean => PLAIN_LINE.test(text) && !mayHaveEscapes(text) && typeOf?.(text) === holds;
    return fill && { ...fill, takes };
  }

  async find(values: readonly Value[]): Promise<void> {
    const sampled = new Set<Field>();
    for (const { field, text, part } of values) {
      const state = stateOf(field);
      if (state.sample && part !== "next" && state.addToSample(text)) sampled.add(field);
    }
    this.#classify(sampled);
    this.#lastClassified = sampled;
    const search = new ValueSearch(this.#rules, this.#keys);
    for (const value of values) {
      const isSettled = value.part ? this.#replacePart(value) : this.#replaceWhole(value) || needsNoSearch(value);
      if (!isSettled) search.add(value);
    }
    await search.run();
    addNamesOfRecords(values, this.#rules);
  }

  remember(searched: readonly Value[]): void {
    // The batch after these may have changed the verdict under which they were searched.
    const changed = this.#lastClassified;
    for (const value of searched) {
      if (value.matches || !stateOf(value.field).hasRoom) continue;
      const isClean = !value.part && !value.isHolder && !changed.has(value.field);
      if (isClean && !mayHoldNameOfRecord(value)) stateOf(value.field).rememberClean(value.text);
    }
  }

  #classify(fields: ReadonlySet<Field> | readonly Field[]): void {
    classify(fields, this.#rules);
    for (const field of this.#rules.explain ? fields : []) {
      const { byName, verdict } = stateOf(field);
      const path = byName?.status === "kept" ? byName.paths[0] : undefined;
      const keepsSeveral = path !== undefined && this.#onlyKept.get(path) === undefined;
      const warning = `"${path}" in fields keeps several fields. Start a path with "$." to keep only the one at the top.`;
      this.#rules.explain?.(field.path, verdict, keepsSeveral ? warning : undefined);
    }
  }

  #replaceWhole(value: Value): boolean {
    const { text, field } = value;
    const { typeOf } = stateOf(field).verdict;
    const trimmed = typeOf ? text.trim() : "";
    if (trimmed === "") return false;
    const unescaped = mayHaveEscapes(trimmed) ? new Unescaped(trimmed).text : trimmed;
    const type = typeOf?.(unescaped.trim());
    if (type === undefined) return false;
    const start = trimmed.length === text.length ? 0 : text.indexOf(trimmed);
    const span = { type, start, end: start + trimmed.length, field: field.name, text: unescaped };
    value.matches = listOf(new SpanMatch(span, this.#rules, true));
    return true;
  }

  /** A part is never kept, since its quote may be one that was never closed. */
  #replacePart(value: Value): boolean {
    const { text, field, part } = value;
    const type = (part === "next" ? this.#unfinishedType : undefined) ?? stateOf(field).verdict.typeOf?.(text.trim());
    this.#unfinishedType = type;
    if (type === undefined || text.trim() === "") return false;
    value.matches = [new SpanMatch({ type, start: 0, end: text.length, field: field.name, text }, this.#rules, true)];
    return true;
  }
}
