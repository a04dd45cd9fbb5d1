// The pages of one output column, made from those of its source chunk. A value that is only moved is never converted.
import type { Action } from "../../../model/record-plan.ts";
import { ValueEditor } from "../../apply-actions.ts";
import { BATCH_VALUES, pageEditor, type Redactor } from "../edit-pages.ts";
import { Filler } from "../filler.ts";
import type { Chunk } from "../format/file.ts";
import { logicalType } from "../format/logical-type.ts";
import { readPages } from "../format/read-pages.ts";
import type { Column, SchemaNode } from "../format/schema.ts";
import { storedPages } from "../format/stored-pages.ts";
import { PAGE } from "../format/structs.ts";
import { type Page, pick, type Values, ValuesBuilder, withLevelsOf } from "../format/values.ts";
import { valueReader } from "../values/read-value.ts";
import { valueEncoder } from "../values/write-value.ts";
import type { PlannedColumn } from "./plan-schema.ts";

const NULLS_PER_PAGE = 2 ** 16;

/** Whether the column is of a top-level field that becomes null, so that its source need not be read. */
export function isAllNull({ action, node }: PlannedColumn): boolean {
  return action.kind === "null" && !node.parent?.parent;
}

/** Whether the column holds text that is replaced character by character. */
export function masksText({ action, source }: PlannedColumn): boolean {
  return action.kind === "fill" && action.isPerCharacter && logicalType(source).kind === "text";
}

/**
 * `kept` has a byte for each row of the group: 1 to keep it. The pages still end where the source's do, and their
 * dictionary may hold the values of other rows. `repaginate` or a slot removes both.
 */
export async function* columnPages(
  chunk: Chunk,
  planned: PlannedColumn,
  output: Column,
  kept: Uint8Array | undefined,
): AsyncIterable<Page> {
  const { action, node } = planned;
  if (isAllNull(planned)) return yield* nullPages(kept?.reduce((sum, flag) => sum + flag, 0) ?? chunk.rowCount);
  if (action.kind === "copy") return yield* keptPages(chunk, kept);
  if (action.kind === "null") {
    for await (const page of keptPages(chunk, kept)) yield withoutNode(page, node.parent as SchemaNode);
    return;
  }
  const { column } = chunk;
  const editor = valueEditor(action, column, output);
  // A filler gives all pages one dictionary of masks, and makes no string of a value.
  const filler = action.kind === "fill" && logicalType(column).kind === "text" && new Filler({ ...action, count() {} });
  const edit = pageEditor(filler ? { ...editor, filled: (values) => filler.edit(values) } : editor, output);
  // A change must not see or count the entries of a dictionary that no kept row uses. A fill may.
  for await (const page of filler ? keptPages(chunk, kept) : withUsedDictionary(chunk, kept))
    yield await edit(withLevelsOf(page, column, output));
}

function valueEditor(action: Action, source: Column, output: Column): Redactor {
  const [read, encode] = [valueReader(source), valueEncoder(output)];
  return {
    async redact({ bytes, starts, ends }, visit) {
      for (let first = 0; first < starts.length; first += BATCH_VALUES) {
        const batch = starts.subarray(first, first + BATCH_VALUES);
        const values = Array.from(batch, (start, at) => read(bytes, start, ends[first + at] as number));
        const results = await ValueEditor.run((editor) =>
          values.map((value) => editor.apply(value, action, undefined)),
        );
        for (const [at, result] of results.entries())
          visit(first + at, result === null || result === undefined ? null : (encode(result) ?? null));
      }
    },
  };
}

function* nullPages(rowCount: number): Iterable<Page> {
  for (let left = rowCount; left > 0; left -= NULLS_PER_PAGE) {
    const levels = new Uint8Array(Math.min(left, NULLS_PER_PAGE));
    yield { repetitions: levels, definitions: levels, values: new ValuesBuilder().finish() };
  }
}

/** The page with nothing below `parent`: one entry for each of those, and no values. */
function withoutNode({ repetitions, definitions }: Page, parent: SchemaNode): Page {
  const stays = (_: number, entry: number): boolean => (repetitions[entry] as number) <= parent.maxRepetition;
  return {
    repetitions: repetitions.filter(stays),
    definitions: definitions.filter(stays).map((level) => Math.min(level, parent.maxDefinition)),
    values: new ValuesBuilder().finish(),
  };
}

/** The pages with only the kept rows, but still with the whole dictionary. */
async function* keptPages(chunk: Chunk, kept: Uint8Array | undefined): AsyncIterable<Page> {
  if (!kept) return yield* readPages(chunk);
  const place = { row: -1 };
  for await (const page of readPages(chunk)) yield keptPage(page, chunk.column, kept, place);
}

/** `place` has the row of the entry before the page, and is moved to the page's last. */
function keptPage(page: Page, { maxDefinition }: Column, kept: Uint8Array, place: { row: number }): Page {
  const { repetitions: oldRepetitions, definitions: oldDefinitions, indices: oldIndices, values } = page;
  const repetitions = new Uint8Array(oldRepetitions.length);
  const definitions = new Uint8Array(repetitions.length);
  const picked = new Uint32Array(repetitions.length);
  let { row } = place;
  let length = 0;
  let count = 0;
  for (let entry = 0, value = 0; entry < repetitions.length; entry++) {
    const hasValue = oldDefinitions[entry] === maxDefinition;
    if (oldRepetitions[entry] === 0) row++;
    if (kept[row]) {
      repetitions[length] = oldRepetitions[entry] as number;
      definitions[length++] = oldDefinitions[entry] as number;
      if (hasValue) picked[count++] = oldIndices ? (oldIndices[value] as number) : value;
    }
    if (hasValue) value++;
  }
  place.row = row;
  const levels = { repetitions: repetitions.subarray(0, length), definitions: definitions.subarray(0, length) };
  const indices = picked.subarray(0, count);
  return oldIndices ? { ...levels, values, indices } : { ...levels, values: pick(values, indices) };
}

/** The kept pages, with only those entries in the dictionary that they use. That takes a pass of its own. */
async function* withUsedDictionary(chunk: Chunk, kept: Uint8Array | undefined): AsyncIterable<Page> {
  let dictionary: { values: Values; moves: Int32Array } | undefined;
  for await (const page of keptPages(chunk, kept)) {
    if (!page.indices) {
      yield page;
      continue;
    }
    dictionary ??= await usedEntries(page.values, keptPages(chunk, kept));
    const { values, moves } = dictionary;
    yield { ...page, values, indices: page.indices.map((index) => moves[index] as number) };
  }
}

/** In the order of their first use. `moves` has the new index of each old entry. */
async function usedEntries(
  dictionary: Values,
  pages: AsyncIterable<Page>,
): Promise<{ values: Values; moves: Int32Array }> {
  const moves = new Int32Array(dictionary.starts.length).fill(-1);
  const used: number[] = [];
  for await (const { indices = [] } of pages)
    for (const index of indices) if (moves[index] === -1) moves[index] = used.push(index) - 1;
  return { values: pick(dictionary, Uint32Array.from(used)), moves };
}

/**
 * Whether the chunk's dictionary, if it has one, holds just the values of its own rows, in the order of their first use.
 * pyarrow gives each chunk of a categorical column the values of the whole table.
 */
export async function hasOwnDictionary(chunk: Chunk): Promise<boolean> {
  // The first header is enough to rule a dictionary out, and then no page is decoded.
  for await (const { header } of storedPages(chunk)) {
    if (header.type !== PAGE.dictionary) return true;
    break;
  }
  let [used, count] = [0, 0];
  for await (const { values, indices } of readPages(chunk)) {
    if (!indices) break;
    count = values.starts.length;
    for (let at = 0; at < indices.length && used < count; at++) {
      if ((indices[at] as number) > used) return false;
      if (indices[at] === used) used++;
    }
    if (used === count) break;
  }
  return used === count;
}
