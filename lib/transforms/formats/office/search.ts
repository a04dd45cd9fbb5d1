// Gathers values from a part's trees, has them searched together, and puts the replacements where they came from.
import type { Field, Fields } from "../../model/fields.ts";
import type { Labels } from "../../model/labels.ts";
import { type Edit, type Value, withEdits } from "../../model/text-plan.ts";
import { searchValues } from "../search-values.ts";

/** A piece of a text that formatting cuts up. One without `set` stands for a tab or the end of a paragraph. */
export interface Run {
  readonly text: string;
  set?(text: string): void;
}

export class Search {
  readonly fields: Fields;
  readonly #labels: Labels | undefined;
  readonly #values: Value[] = [];
  readonly #writers: ((edits: readonly Edit[]) => void)[] = [];
  readonly #runEdits = new Map<Run, Edit[]>();
  readonly #alone = new Map<Field, string[]>();

  /** `labels` is for a search that goes on from an earlier one. */
  constructor(fields: Fields, labels?: Labels) {
    this.fields = fields;
    this.#labels = labels;
  }

  /** A field whose values make no column, so that its name alone counts. */
  property(...path: string[]): Field {
    const field = this.fields.at(path);
    this.#alone.set(field, []);
    return field;
  }

  /** `write` is called only if something is found. */
  addEdits(text: string, field: Field, write: (edits: readonly Edit[]) => void, record: number = 0): void {
    if (text === "") return;
    this.#values.push({ text, field, record });
    this.#writers.push(write);
  }

  add(text: string, field: Field, set: (text: string) => void, record: number = 0): void {
    this.addEdits(text, field, (edits) => set(withEdits(text, edits)), record);
  }

  /** A replacement goes into the run where its match starts, and the later runs lose their share of the match. */
  addRuns(runs: readonly Run[], field: Field, record: number = 0): void {
    this.addEdits(runs.map(({ text }) => text).join(""), field, (edits) => this.spread(edits, runs), record);
  }

  /** Takes the edits of the runs' joined text. Call it from a `write`. */
  spread(edits: readonly Edit[], runs: readonly Run[]): void {
    let [index, start] = [0, 0];
    for (const edit of edits) {
      let { text } = edit;
      for (let run = runs[index]; run && start < edit.end; run = runs[++index]) {
        const end = start + run.text.length;
        if (run.set && end > edit.start) {
          const own = this.#runEdits.get(run) ?? [];
          own.push({ start: Math.max(edit.start - start, 0), end: Math.min(edit.end, end) - start, text });
          this.#runEdits.set(run, own);
          text = "";
        }
        if (end > edit.end) break;
        start = end;
      }
    }
  }

  async run(): Promise<void> {
    if (this.#values.length === 0) return;
    const { plan } = this.fields;
    plan.sample(this.#alone);
    const editsOf = await searchValues(this.#values, this.fields, this.#labels);
    for (const [index, value] of this.#values.entries()) {
      const edits = editsOf(value);
      if (edits.length > 0) this.#writers[index]?.(edits);
    }
    plan.remember(this.#values);
    for (const [run, edits] of this.#runEdits) run.set?.(withEdits(run.text, apart(edits)));
  }
}

/** A run may be in two readings of a text, whose matches then overlap. */
function apart(edits: Edit[]): Edit[] {
  const merged: Edit[] = [];
  for (const edit of edits.sort((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (!last || edit.start >= last.end) merged.push(edit);
    else Object.assign(last, { end: Math.max(last.end, edit.end), text: last.text || edit.text });
  }
  return merged;
}
