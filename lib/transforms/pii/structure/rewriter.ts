// Moves a window over one text. Each step gives back the text that is settled, and keeps the rest.
import { setImmediate } from "node:timers/promises";
import type { Finding } from "../detector.ts";
import type { Rules } from "../rules.ts";
import { withCellsApart } from "./csv-scanner.ts";
import type { Fields } from "./fields.ts";
import { innerQuote } from "./inner-json.ts";
import { LabelledValues } from "./labelled-values.ts";
import type { Layout } from "./layout.ts";
import { beyondLimit, MAX_FINDING_LENGTH, type WindowSizes } from "./limits.ts";
import { findPairs } from "./pairs.ts";
import { hasNoFreeText, holdsNothingElse } from "./plain-rows.ts";
import { judgeFields } from "./samples.ts";
import { search } from "./search.ts";
import { findingSpans, keepQuotesPaired, merged, pairSpans, type Span, valueSpans } from "./spans.ts";
import { escaped, isWrittenInPlace, literalOf, written } from "./syntax.ts";
import { View } from "./view.ts";
import { Window } from "./window.ts";

/** Gives the pieces of the next step. */
type Upcoming = () => readonly string[];

interface Examined {
  view: View;
  /** In order, and apart. */
  spans: readonly Span[];
  findings: readonly Finding[];
}

export class Rewriter {
  readonly #layout: Layout;
  readonly #rules: Rules;
  readonly #fields: Fields;
  readonly #sizes: WindowSizes;
  readonly #window: Window;
  readonly #labelled: LabelledValues;
  /** How much of the window's text has been given back. A match can take this past the start of the next window. */
  #settled = 0;
  #unfinishedType: string | undefined;
  #isMidFinding = false;

  constructor(layout: Layout, rules: Rules, fields: Fields, sizes: WindowSizes) {
    this.#layout = layout;
    this.#rules = rules;
    this.#fields = fields;
    this.#sizes = sizes;
    this.#window = new Window(sizes.wholeValue);
    this.#labelled = new LabelledValues(fields);
  }

  async step(pieces: readonly string[], isLast: boolean, upcoming?: Upcoming): Promise<string> {
    const window = this.#window;
    // Unlike `+`, this gives a flat string, which is quicker to scan.
    window.raw = [window.raw, ...pieces].join("");
    window.limit = window.raw.length - (isLast ? 0 : this.#sizes.lookahead);
    window.clear();
    if (window.limit <= window.from) return "";
    const cut = this.#layout.scanner.scan(window);
    if (cut === window.from) return "";

    const { view, spans, findings } =
      (await this.#plainRows(cut)) ?? (await this.#searched(cut, isLast ? undefined : upcoming));
    const due = spans.filter((span) => span.start < cut && span.end > this.#settled);
    const output = this.#replace(due, view, cut);

    // The next window sees the start of any finding that goes on, in case there is more of it.
    let needed = cut;
    for (const { start, end } of findings) if (view.rawEnd(end) > cut) needed = Math.min(needed, view.rawStart(start));
    if (cut - needed > MAX_FINDING_LENGTH) throw beyondLimit(`a finding is over ${MAX_FINDING_LENGTH} characters long`);
    const dropped = window.safeCut(needed - this.#sizes.context, 0);
    this.#isMidFinding = needed < cut;
    window.raw = window.raw.slice(dropped);
    window.from = cut - dropped;
    this.#settled -= dropped;
    return output;
  }

  async #searched(cut: number, upcoming: Upcoming | undefined): Promise<Examined> {
    const window = this.#window;
    const { format, dialect } = this.#layout;
    const view = this.#viewOf(dialect ? withCellsApart(window, dialect, cut) : window.raw);
    if (upcoming) await this.#lookAhead(cut, upcoming);
    this.#labelled.bind(window, view);
    judgeFields(window, view, this.#rules);
    const findings = await search(view.text, this.#rules, this.#fields);
    const values = valueSpans(window, view, cut, this.#unfinishedType);
    this.#unfinishedType = values.findLast((span) => !span.slot.whole && span.slot.end > cut)?.type;
    const pairs = findPairs(view.text, this.#fields, window.hasText || format !== "json" || view.hasEscapes);
    const spans = values.concat(pairSpans(window, view, pairs), findingSpans(window, view, findings));
    if (format === "text") keepQuotesPaired(spans, window.raw);
    return { view, spans: merged(spans), findings };
  }

  /** The quick way through a table's rows, if it serves. */
  async #plainRows(cut: number): Promise<Examined | undefined> {
    const window = this.#window;
    const dependsOnNeighbours = this.#fields.hasValueFields || this.#isMidFinding;
    if (!this.#layout.dialect || dependsOnNeighbours || !hasNoFreeText(window)) return undefined;
    const view = this.#viewOf(window.raw);
    const spans = valueSpans(window, view, cut, undefined);
    return (await holdsNothingElse(window, spans, this.#rules, this.#fields))
      ? { view, spans, findings: [] }
      : undefined;
  }

  #viewOf(text: string): View {
    return new View(text, this.#window.hasBackslashes ? "text" : this.#layout.format);
  }

  /** The guess is right unless a finding crosses the cut, or a table's quotes are irregular. */
  async #lookAhead(cut: number, upcoming: Upcoming): Promise<void> {
    if (!this.#rules.expect) return;
    // Helpers answer by message, which only a turn of the event loop delivers.
    await setImmediate();
    this.#rules.expect(() => {
      const { dialect } = this.#layout;
      const dropped = this.#window.safeCut(cut - this.#sizes.context, 0);
      const raw = [this.#window.raw.slice(dropped), ...upcoming()].join("");
      return this.#viewOf(dialect ? withCellsApart({ raw, slots: [], count: 0 }, dialect, cut - dropped) : raw).text;
    });
  }

  #replace(spans: readonly Span[], view: View, cut: number): string {
    const { raw } = this.#window;
    let output = "";
    let at = this.#settled;
    for (let index = 0; index < spans.length; ) {
      const { slot } = spans[index] as Span;
      const pieces = isWrittenInPlace(slot.syntax) ? undefined : ([] as string[]);
      if (pieces && slot.start > at) {
        output += raw.slice(at, slot.start);
        at = slot.start;
      }
      let closing = "";
      for (let span = spans[index]; span?.slot === slot; span = spans[++index]) {
        const start = Math.max(span.start, at);
        const replacement = this.#replacement(span, start, view);
        const opening = start === span.start ? innerQuote(raw, span) : "";
        const before = closing + raw.slice(at, start) + opening;
        if (pieces) pieces.push(before, replacement);
        else output += before + escaped(replacement, slot.syntax);
        closing = opening;
        at = span.end;
      }
      if (!pieces) {
        output += closing;
        continue;
      }
      const end = Math.max(at, Math.min(slot.end, cut));
      pieces.push(closing + raw.slice(at, end));
      output += written(pieces, slot, this.#layout.dialect?.delimiter ?? "");
      at = end;
    }
    this.#settled = Math.max(at, cut);
    return output + raw.slice(at, this.#settled);
  }

  #replacement({ type, end, field, slot }: Span, start: number, view: View): string {
    const stored = this.#window.raw.slice(start, end);
    const text = view.slice(start, end);
    return this.#rules.replace({ type, text, literal: literalOf(stored, slot.syntax), field });
  }
}
