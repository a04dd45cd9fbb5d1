// The action `"redact"`: what `redactPii` leaves of free text, less the values that the record's other fields hide.
// It is an optional part, since it brings the detector.
import { isJson } from "../formats/json/json-text.ts";
import { cellText, parseExactly } from "../formats/json/values.ts";
import { searchValues } from "../formats/search-values.ts";
import { Fields } from "../model/fields.ts";
import { type Edit, withEdits } from "../model/text-plan.ts";
import { isTree } from "../model/values.ts";
import { UNSPACED } from "../pii/characters.ts";
import { Examiner } from "../pii/examiner.ts";
import { DENIED_TYPE } from "../pii/options.ts";
import { foldCase } from "../pii/phrases.ts";
import { PiiPlan } from "../pii/plan.ts";
import { replacer } from "../pii/replacement.ts";
import { mayHaveEscapes, Unescaped } from "../pii/search/unescaped.ts";
import { shownType, usualSpelling } from "./actions.ts";
import { type Placed, placeRules } from "./placement.ts";
import type { PlanContext, Redactor } from "./plan.ts";

/** In scripts without spaces, each character is a word. */
const WORD = new RegExp(`[${UNSPACED}]|(?:(?![${UNSPACED}])[\\p{L}\\p{M}])+|\\p{N}+`, "gu");
/** Shorter values, such as `1` and `no`, are in any text. A field with a type may hold a name such as `Li`. */
const MIN_LENGTH = { named: 2, unnamed: 3 };

/** The values that a record hides, each as its words joined in lower case, with its type. */
class HiddenValues {
  readonly #types = new Map<string, string>();
  /** The words of names, each of which counts alone where it has a capital. */
  readonly #nameWords = new Map<string, string>();

  /** Adds what the rules hide of a field's value. */
  add(value: unknown, placed: Placed): void {
    if (typeof value === "string" && /^\s*[[{]/.test(value) && isJson(value)) this.add(parseExactly(value), placed);
    else if (Array.isArray(value)) for (const item of value) this.add(item, placed);
    else if (isTree(value)) {
      const places = placeRules(placed, Object.keys(value));
      for (const [at, inner] of Object.values(value).entries()) this.add(inner, places[at] as Placed);
    } else if (placed.own?.action !== "keep" && placed.own?.action !== "redact")
      this.#addText(cellText(value), placed.own && shownType(placed.own.type));
  }

  #addText(text: string, type: string | undefined): void {
    if (/^(?:true|false)$/i.test(text)) return;
    for (const spelling of new Set([text, usualSpelling(type ?? "", text)])) {
      const words = (spelling.match(WORD) ?? []).map(foldCase);
      const joined = words.join("");
      if (joined.length < (type ? MIN_LENGTH.named : MIN_LENGTH.unnamed)) continue;
      if (type || !this.#types.has(joined)) this.#types.set(joined, type ?? DENIED_TYPE);
      if (type?.includes("NAME"))
        for (const word of words) if (word.length >= MIN_LENGTH.named) this.#nameWords.set(word, type);
    }
  }

  /** Where the text repeats one, in whole words. Letter case, punctuation and escapes do not matter. */
  *findIn(text: string): Iterable<Edit> {
    if (this.#types.size === 0) return;
    yield* this.#findInPlain(text);
    if (!mayHaveEscapes(text)) return;
    const unescaped = new Unescaped(text);
    for (const edit of this.#findInPlain(unescaped.text))
      yield { ...edit, start: unescaped.rawStart(edit.start), end: unescaped.rawEnd(edit.end) };
  }

  *#findInPlain(text: string): Iterable<Edit> {
    // By offset in `joined`, the offsets in the text at which a word starts and ends.
    const [starts, ends] = [new Map<number, number>(), new Map<number, number>()];
    let joined = "";
    for (const { 0: word, index } of text.matchAll(WORD)) {
      const folded = foldCase(word);
      starts.set(joined.length, index);
      joined += folded;
      ends.set(joined.length, index + word.length);
      const type = /^\p{Lu}/u.test(word) ? this.#nameWords.get(folded) : undefined;
      if (type) yield { start: index, end: index + word.length, text: `[${type}]` };
    }
    for (const [value, type] of this.#types)
      for (let at = joined.indexOf(value); at >= 0; at = joined.indexOf(value, at + 1)) {
        const [start, end] = [starts.get(at), ends.get(at + value.length)];
        if (start === undefined || end === undefined) continue;
        yield { start, end, text: `[${type}]` };
        at += value.length - 1;
      }
  }
}

/** In order, with each overlapping group as one edit. That has the text of the one that starts it. */
function merged(edits: readonly Edit[]): Edit[] {
  const unions: Edit[] = [];
  for (const edit of edits.toSorted((a, b) => a.start - b.start || b.end - a.end)) {
    const last = unions.at(-1);
    if (last && edit.start < last.end) last.end = Math.max(last.end, edit.end);
    else unions.push({ ...edit });
  }
  return unions;
}

export async function openRedactor({ signal, count }: PlanContext): Promise<Redactor> {
  const context = { key: "", payload: "", variant: undefined, signal, count };
  const plan = new PiiPlan(await new Examiner({}).rules({}, context, replacer({}, undefined)));
  const fields = new Fields(plan);
  // The field is declared to be free text, so neither its name nor its other values have a say.
  const field = fields.at(["text"]);
  plan.sample(new Map([[field, []]]));
  return (hiding) => ({
    kind: "change",
    type: "same",
    needs: hiding.map(({ name }) => name),
    async change(texts, needed) {
      const values = texts.map((text) => ({ text, field, record: 0 }));
      const editsOf = await searchValues(values, fields);
      return values.map((value, row) => {
        const hidden = new HiddenValues();
        for (const [at, { placed }] of hiding.entries()) hidden.add(needed[at]?.[row] ?? null, placed);
        return withEdits(value.text, merged([...editsOf(value), ...hidden.findIn(value.text)]));
      });
    },
  });
}
