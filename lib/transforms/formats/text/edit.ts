// Carries out a text plan on any format that is text. A window moves over the text, and each step goes through:
//
//   scanner → slots → values → the plan's matches → edits → output
//
// Windows depend on the text alone, so the output does not depend on how the input arrived. The search of one window
// starts before the window ahead of it is written, so that a plan can search on other threads.
import type { Input } from "../../../api/transform.ts";
import type { Bytes } from "../../../bytes/bytes.ts";
import { Fields } from "../../model/fields.ts";
import { Labels } from "../../model/labels.ts";
import { type TextPlan, type Value, withEdits } from "../../model/text-plan.ts";
import { TextCodec } from "../../text/text-codec.ts";
import { storedEdits, storedMatches, valuesOf, withNested } from "./batch.ts";
import { type ScanOptions, scannerFor } from "./layout.ts";
import { beyondLimit, MAX_MATCH_LENGTH, WINDOW_SIZES, type WindowSizes } from "./limits.ts";
import { type Scanner, type StoredValue, Window } from "./window.ts";

const MAX_HELD_HEADER_LENGTH = 16 * 2 ** 20;
/** The garbage collector copies the values of two windows each time that it runs, so dense text takes shorter steps. */
const VALUES_PER_STEP = 1500;
const MOST_SHORTENING = 4;

/** The input with every match replaced, in its own format and encoding. */
export async function* editText(
  input: Input,
  plan: TextPlan,
  options: ScanOptions,
  sizes: WindowSizes = WINDOW_SIZES,
): Bytes {
  const codec = new TextCodec(input.headers, options.encoding);
  const fields = new Fields(plan);
  let editor: WindowEditor | undefined;
  /** Never joined: a string of over 128 KiB costs V8 a trip to the operating system. */
  const pending: string[] = [];
  let held = 0;

  async function* flush(isLast: boolean): Bytes {
    editor ??= new WindowEditor(scannerFor(pending.join(""), isLast, input, options, fields), fields, sizes);
    do {
      const length = Math.min(held, editor.stepLength);
      held -= length;
      for await (const text of editor.step(take(pending, length), isLast && held === 0)) {
        const output = codec.encode(text);
        if (output.length > 0) yield output;
      }
    } while (held > (isLast ? 0 : sizes.step));
  }

  for await (const piece of codec.decode(input.body())) {
    if (held > sizes.step) yield* flush(false);
    pending.push(piece);
    held += piece.length;
  }
  yield* flush(true);
}

/** Removes the first `length` characters from the pieces. */
function take(pieces: string[], length: number): string[] {
  const taken: string[] = [];
  for (let missing = length; missing > 0; ) {
    const piece = pieces.shift() as string;
    if (piece.length > missing) pieces.unshift(piece.slice(missing));
    taken.push(piece.slice(0, missing));
    missing -= piece.length;
  }
  return taken;
}

/** A window that is scanned, and whose search has begun. */
interface Step {
  window: Window;
  /** Where the scanner stopped. */
  cut: number;
  values: StoredValue[];
  /** With those nested in them. */
  all: Value[];
  searched: Promise<void>;
}

class WindowEditor {
  /** How much text the next step takes. */
  stepLength: number;
  readonly #scanner: Scanner;
  readonly #fields: Fields;
  readonly #sizes: WindowSizes;
  readonly #labels: Labels;
  /** The text that is left for the next window, and where the scanner resumes in it. */
  #rest = "";
  #from = 0;
  #record = 0;
  #isMidValue = false;
  #unwritten: Step | undefined;
  #settled = "";
  /** How far past the last written window's cut its last match reached. */
  #overhang = 0;
  /** The start of a match that goes on in the next window, as far as that window does not hold it. */
  #matchStart = "";

  constructor(scanner: Scanner, fields: Fields, sizes: WindowSizes) {
    this.#scanner = scanner;
    this.#fields = fields;
    this.#sizes = sizes;
    this.stepLength = sizes.step;
    this.#labels = new Labels(fields);
  }

  /** Takes more text, and gives the output that is settled. */
  async *step(pieces: readonly string[], isLast: boolean): AsyncIterable<string> {
    if (!isLast || this.#rest) await this.#scanner.prepare?.(pieces);
    const previous = this.#unwritten;
    const next = this.#scan(pieces, isLast);
    if (!next && !isLast) return;
    this.#unwritten = next;
    if (previous) this.#settled += await this.#write(previous);
    // A header is held back, so that its refusal is an error and not a cut connection.
    if (this.#scanner.isInHeader && !isLast && this.#settled.length < MAX_HELD_HEADER_LENGTH) return;
    const settled = this.#settled;
    this.#settled = "";
    if (settled) yield settled;
    if (isLast) yield next ? await this.#write(next) : "";
  }

  #scan(pieces: readonly string[], isLast: boolean): Step | undefined {
    const { lookahead, context, wholeValue } = this.#sizes;
    // Unlike `+`, this gives a flat string, which is quicker to scan.
    const raw = [this.#rest, ...pieces].join("");
    const from = this.#from;
    const limit = raw.length - (isLast ? 0 : lookahead);
    const window = new Window(raw, this.#fields, { from, limit, record: this.#record, wholeValue });
    const cut = limit > from ? this.#scanner.scan(window, from) : from;
    const dropped = cut > from ? window.safeCut(cut - context, 0) : 0;
    this.#rest = raw.slice(dropped);
    this.#from = cut - dropped;
    this.#record = window.record;
    if (cut === from) return undefined;

    const values = valuesOf(window, this.#isMidValue);
    this.#isMidValue = (window.slots.at(-1)?.end ?? 0) > cut;
    const { step } = this.#sizes;
    const fitting = ((cut - from) * VALUES_PER_STEP) / Math.max(1, values.length);
    this.stepLength = Math.ceil(Math.min(step, Math.max(fitting, step / MOST_SHORTENING)));
    this.#labels.bind(values);
    const all = withNested(values, this.#fields);
    const searched = this.#fields.plan.find(all);
    // An error is thrown when this window's turn comes.
    searched.catch(() => {});
    return { window, cut, values, all, searched };
  }

  async #write({ window, cut, values, all, searched }: Step): Promise<string> {
    await searched;
    this.#fields.plan.remember(all);
    const { raw } = window;
    const [first] = values;
    if (this.#matchStart && first?.start === 0) await this.#searchAgain(first);
    const from = window.from + this.#overhang;
    // A match of the last window may have reached into this one's first values.
    const edits = storedEdits(values, raw, from, cut).filter(({ end }) => end > from);
    const until = Math.max(cut, from, edits.at(-1)?.end ?? 0);
    this.#overhang = until - cut;
    this.#holdMatchStart(window, cut, values.at(-1));
    return withEdits(raw, edits, from, until);
  }

  /** The next window must see the start of a match that goes on past the cut, in case there is more of it. */
  #holdMatchStart(window: Window, cut: number, last: StoredValue | undefined): void {
    const { context } = this.#sizes;
    const matches = last && last.end > cut ? storedMatches(last, window.raw, cut, cut - context / 2) : [];
    const open = matches.find(({ match }) => !match.isByField);
    const earlier = open?.start === 0 ? this.#matchStart : "";
    const [start, end] = [window.safeCut((open?.start ?? cut) - context, 0), window.safeCut(cut - context, 0)];
    this.#matchStart = earlier + window.raw.slice(start, end);
    if (this.#matchStart.length > MAX_MATCH_LENGTH)
      throw beyondLimit(`a finding is over ${MAX_MATCH_LENGTH} characters long`);
  }

  async #searchAgain(value: StoredValue): Promise<void> {
    const before = value.syntax.decode(this.#matchStart);
    const longer = { ...value, text: before + value.text, matches: undefined as StoredValue["matches"] };
    await this.#fields.plan.find([longer]);
    value.matches = longer.matches
      ?.filter(({ end }) => end > before.length)
      .map((match) => ({
        start: Math.max(0, match.start - before.length),
        end: match.end - before.length,
        isByField: match.isByField,
        replace: (text) => match.replace(text),
      }));
  }
}
