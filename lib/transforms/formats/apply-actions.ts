// Applies a plan's actions to values, however they are nested. Changes take a batch at a time and may be async, so a
// batch that has any is walked twice: once to collect their values, and once more to put their results in place.
import type { Action, Change, FieldText, Fill, Project } from "../model/record-plan.ts";
import type { RecordFields } from "../model/records.ts";
import { Digits, isTree, JsonText } from "../model/values.ts";
import { withinBlanks } from "../text/within-blanks.ts";
import { jsonFields } from "./json/json-row.ts";
import { isJson, isJsonNumber, objectText, replaceValues } from "./json/json-text.ts";
import { cellText, jsonText, parseExactly } from "./json/values.ts";
import { fieldReader, shapeOf } from "./nested-fields.ts";

const MAY_BE_JSON = /^\s*["[{]/;
/** Text that starts so was meant to have fields, even if it does not parse. */
const STARTS_OBJECT = /^[\s[]*\{/;
/** Text whose mask is not simply as long as it is. */
const IS_UNUSUAL = /^\s|[\r\n\ud800-\udfff]|\s$/;
const LONGEST_KEPT_MASK = 64;

/** The record that a value is in. It may be left out if no action needs other fields. */
type Owner = RecordFields | undefined;

/** The values of a batch for one change, each with its record and its turn in the walk. */
interface Request {
  texts: string[];
  owners: Owner[];
  turns: number[];
}

export class ValueEditor {
  readonly #requests = new Map<Change, Request>();
  #results: FieldText[] | undefined;
  #turn = 0;

  /** `walk` must apply the same actions to the same values each time. */
  static async run<Result>(walk: (editor: ValueEditor) => Result): Promise<Result> {
    const editor = new ValueEditor();
    const result = walk(editor);
    if (editor.#turn === 0) return result;
    const results = Array<FieldText>(editor.#turn);
    for (const [change, request] of editor.#requests) {
      const changed = await runChange(change, request);
      for (const [at, turn] of request.turns.entries()) results[turn] = changed[at] ?? null;
    }
    editor.#results = results;
    editor.#turn = 0;
    return walk(editor);
  }

  apply(value: unknown, action: Action, owner: Owner): unknown {
    if (action.kind === "copy") return value;
    if (action.kind === "fill" && typeof value === "string") return value && filled(value, action);
    if (action.kind === "null" || value === null || value === undefined) return null;
    if (value instanceof JsonText) return new JsonText(this.#inJson(value.text, action, owner));
    if (Array.isArray(value)) return value.map((item) => this.apply(item, action, owner));
    if (action.kind === "project") return this.#project(value, action, owner);
    if (isTree(value))
      return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, this.apply(inner, action, owner)]));
    const text = cellText(value);
    if (text === "") return value;
    if (action.kind === "fill") return filled(text, action);
    const result = this.#change(text, action, owner);
    return action.type === "same" && result !== null ? withTypeOf(value, result) : result;
  }

  #project(value: unknown, action: Project, owner: Owner): unknown {
    if (isTree(value)) {
      const values = Object.values(value);
      const fields = { names: Object.keys(value), value: (position: number): unknown => values[position] };
      return Object.fromEntries(this.#projected(fields, action, owner));
    }
    if (typeof value === "string" && MAY_BE_JSON.test(value)) {
      if (isJson(value)) return this.#inJson(value, action, owner);
      if (STARTS_OBJECT.test(value)) return null;
    }
    return action.otherwise === "copy" && !(value instanceof Uint8Array) ? value : null;
  }

  #projected(fields: RecordFields, { projection }: Project, owner: Owner): [name: string, value: unknown][] {
    const { kept, names } = shapeOf(projection, fields.names);
    return kept.map(({ position, action }, at) => [
      names[at] as string,
      this.apply(fields.value(position), action, owner),
    ]);
  }

  #inJson(json: string, action: Project | Fill | Change, owner: Owner): string {
    return replaceValues(json, action.kind !== "project", (stored) => {
      if (action.kind === "project" && stored.startsWith("{"))
        return objectText(
          this.#projected(jsonFields(stored), action, owner).map(([name, value]) => [name, jsonText(value)]),
        );
      const value = parseExactly(stored);
      const result = this.apply(value, action, owner);
      return result === value ? stored : jsonText(result);
    });
  }

  #change(text: string, change: Change, owner: Owner): FieldText {
    const turn = this.#turn++;
    if (this.#results) return this.#results[turn] ?? null;
    const request = this.#requests.get(change) ?? { texts: [], owners: [], turns: [] };
    this.#requests.set(change, request);
    request.texts.push(text);
    request.owners.push(owner);
    request.turns.push(turn);
    return null;
  }
}

async function runChange(action: Change, { texts, owners }: Request): Promise<readonly FieldText[]> {
  const { needs = [], maxBytes } = action;
  if (needs.length > 0 && owners.includes(undefined))
    throw new TypeError("A change needs a field that the action above it does not declare.");
  const needed = needs.map((path) => (owners as RecordFields[]).map(fieldReader(path)));
  const results = await action.change(texts, needed);
  if (results.length !== texts.length) throw new TypeError("A change must give one result for each value.");
  if (maxBytes !== undefined && results.some((result) => result !== null && Buffer.byteLength(result) > maxBytes))
    throw new TypeError(`A change gave a result of over ${maxBytes} bytes, the most that it declared.`);
  return results;
}

/** By length, the masks that a fill has made. A string that is new each time costs more to write than to make. */
const masks = new WeakMap<Fill, string[]>();

function filled(value: string, fill: Fill): string {
  if (!fill.isPerCharacter) return fill.text;
  if (IS_UNUSUAL.test(value)) return withinBlanks(value, (text) => text.replace(/[^\r\n]/gu, () => fill.text));
  const { length } = value;
  if (length > LONGEST_KEPT_MASK) return fill.text.repeat(length);
  let known = masks.get(fill);
  if (!known) {
    known = Array.from({ length: LONGEST_KEPT_MASK + 1 }, (_, count) => Array(count).fill(fill.text).join(""));
    masks.set(fill, known);
  }
  return known[length] as string;
}

/** The result as a value of the old one's type, or null if it is none. */
function withTypeOf(old: unknown, result: string): unknown {
  if (typeof old === "boolean") return result === "true" || result === "false" ? result === "true" : null;
  const isNumber = typeof old === "number" || typeof old === "bigint" || old instanceof Digits;
  if (!isNumber) return result;
  return isJsonNumber(result) ? new Digits(result) : null;
}
