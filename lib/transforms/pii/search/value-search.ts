// Searches many values with few calls of the detectors. The distinct values are laid out as one text, with a gap
// between them that keeps what is found in one from depending on the others.
import { firstWhere } from "../../../bytes/binary-search.ts";
import type { Field, Fields } from "../../model/fields.ts";
import type { Value } from "../../model/text-plan.ts";
import { stateOf } from "../columns/field-state.ts";
import { type Finding, VALUE_GAP } from "../detector.ts";
import type { Rejects, Rules } from "../rules.ts";
import { Forms } from "./forms.ts";
import { listOf, merged, type Span, SpanMatch } from "./match.ts";
import { findPairs } from "./pairs.ts";
import { search } from "./search.ts";
import { Unescaped } from "./unescaped.ts";

/** A longer string costs V8 a trip to the operating system. One value may still be longer. */
const TEXT_LENGTH = 120 * 1024;
/** Above any detector's score: a key settles a tie. */
const BY_KEY = 2;
/** A longer value is no mere label or number, so its field's verdict does not filter what is found in it. */
const LONGEST_FILTERED = 512;
const AFTER_QUOTED = ['"', VALUE_GAP].join("");
const AFTER_CELL = ["\t", VALUE_GAP].join("");
const TRIAL_SIZE = 64;
const FEWEST_REPEATS = 4;

/** A distinct value of a field. It is a class and not an object literal, for the reason that `listOf` gives. */
class Entry {
  readonly value: Value;
  readonly rejects: Rejects | undefined;
  /** Where it starts in the text that is searched. */
  readonly start: number;
  /** The equal values that came after it. */
  repeats: Value[] | undefined;
  spans: (Span & { score: number })[] | undefined;

  constructor(value: Value, rejects: Rejects | undefined, start: number) {
    this.value = value;
    this.rejects = rejects;
    this.start = start;
  }
}

/** The values that go to the detectors in one call. */
interface Page {
  pieces: string[];
  length: number;
  entries: Entry[];
}

/** A field's values in this search. */
interface Column {
  /** Given up if hardly any of the first values repeat, since each look-up must hash its text. */
  distinct: Map<string, Entry> | undefined;
  repeats: number;
  /** What follows each value. */
  trail: string;
}

export class ValueSearch {
  readonly #rules: Rules;
  readonly #keys: Fields;
  readonly #pages: Page[] = [];
  readonly #columns = new Map<Field, Column>();

  constructor(rules: Rules, keys: Fields) {
    this.#rules = rules;
    this.#keys = keys;
  }

  add(value: Value): void {
    const { text, field, part } = value;
    const column = this.#columns.get(field) ?? this.#addColumn(field);
    const distinct = !part && text.length < TEXT_LENGTH / 2 ? column.distinct : undefined;
    const equal = distinct?.get(text);
    if (equal) {
      column.repeats++;
      equal.repeats ??= listOf();
      equal.repeats.push(value);
      return;
    }
    const state = stateOf(field);
    const lead = part === "next" ? "" : state.lead;
    const trail = part === "next" ? trailOf(field, lead) : column.trail;
    const page = this.#pageFor(text.length);
    const rejects = part || text.length > LONGEST_FILTERED ? undefined : state.verdict.rejects;
    const entry = new Entry(value, rejects, page.length + lead.length);
    page.pieces.push(lead, text, trail);
    page.length += lead.length + text.length + trail.length;
    page.entries.push(entry);
    distinct?.set(text, entry);
    if (distinct?.size === TRIAL_SIZE && column.repeats < FEWEST_REPEATS) column.distinct = undefined;
  }

  #addColumn(field: Field): Column {
    const column = { distinct: new Map(), repeats: 0, trail: trailOf(field, stateOf(field).lead) };
    this.#columns.set(field, column);
    return column;
  }

  /** Sets the `matches` of the values. */
  async run(): Promise<void> {
    await Promise.all(this.#pages.map((page) => this.#search(page)));
  }

  #pageFor(length: number): Page {
    const last = this.#pages[this.#pages.length - 1];
    if (last && last.length + length <= TEXT_LENGTH) return last;
    const page = { pieces: [], length: 0, entries: [] };
    this.#pages.push(page);
    return page;
  }

  async #search({ pieces, entries }: Page): Promise<void> {
    // The last gap comes off before the join, because a slice of a string is slower to read.
    pieces.push((pieces.pop() as string).slice(0, -VALUE_GAP.length));
    const unescaped = new Unescaped(pieces.join(""));
    const forms = new Forms(unescaped.text, this.#rules, this.#keys);
    const pairs = [...forms.withoutLabels(findPairs(unescaped.text, this.#keys)), ...forms.pairs];
    const findings = forms.withoutLabels(await search(unescaped.text, this.#rules, this.#keys));
    const found = new Set<Entry>();

    /** Adds a span to each value that it reaches into. */
    const add = (finding: Finding, key?: { name: string; separator: number }): void => {
      const [from, to] = [unescaped.rawStart(finding.start), unescaped.rawEnd(finding.end)];
      const first = firstWhere(entries.length, (index) => endOf(entries[index] as Entry) > from);
      for (let index = first, entry = entries[index]; entry && entry.start < to; entry = entries[++index]) {
        // A key outside the value is its field's name, which the verdict has weighed already.
        if (key && unescaped.rawStart(key.separator) < entry.start) return;
        const [start, end] = [Math.max(from, entry.start), Math.min(to, endOf(entry))];
        const text = unescaped.slice(start, end);
        if (end - start < to - from && text.trim() === "") continue;
        // The user's own patterns and lists score 1, and are never filtered.
        const isFiltered = entry.rejects && finding.score < 1;
        if (isFiltered && entry.rejects?.(finding, text.trim(), unescaped.slice(entry.start, endOf(entry)).trim()))
          continue;
        const { type, score } = finding;
        const field = key?.name ?? entry.value.field.name;
        entry.spans ??= listOf();
        entry.spans.push({ type, start: start - entry.start, end: end - entry.start, field, text, score });
        found.add(entry);
      }
    };
    for (const pair of pairs) add({ ...pair, score: BY_KEY }, pair);
    for (const finding of findings) add(finding);
    for (const id of forms.ids(pairs, findings)) add(id);

    for (const { value, repeats = [], spans = [] } of found) {
      value.matches = merged(spans).map((span) => new SpanMatch(span, this.#rules));
      for (const repeat of repeats) repeat.matches = value.matches;
    }
  }
}

/** A quote ends a value that has a lead, and a tab ends a cell. Prose ends as it does. */
function trailOf(field: Field, lead: string): string {
  return lead ? AFTER_QUOTED : field.role === "prose" ? VALUE_GAP : AFTER_CELL;
}

function endOf({ start, value }: Entry): number {
  return start + value.text.length;
}
