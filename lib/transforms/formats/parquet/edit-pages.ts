// Gives a chunk's pages new values. A dictionary is edited once, and its pages only get new indices.
import { refusal } from "./format/errors.ts";
import { type Column, isOptional, quotedName } from "./format/schema.ts";
import { DistinctValues, type Page, type Values, ValuesBuilder } from "./format/values.ts";

/** How many values are edited at a time: few enough that their strings die young. */
export const BATCH_VALUES = 2048;

const NULL = -1;
/** Many pages have no edit, and many values are picked from far more bytes. */
const FIRST_CAPACITY = 2 ** 20;

/** New text or stored bytes, `null` for a value that becomes null, or `undefined` for one that stays. */
export type Edit = string | Uint8Array | null | undefined;

export interface Redactor {
  /** Visits the values that change, in order. */
  redact(values: Values, visit: (index: number, edit: Edit) => void): Promise<void>;
  /** All the values replaced at once, if they can be. */
  filled?(values: Values): Edited | undefined;
}

export interface Edited {
  values: Values;
  /** For each old value, its index among the new ones, or NULL. */
  moves: Int32Array;
  /** Whether the new values are distinct, and any number of old ones may move to one. */
  isDictionary?: boolean;
}

/** `undefined` if no value changes. The redactor must visit them in order. */
export async function editValues(old: Values, redactor: Redactor): Promise<Edited | undefined> {
  const filled = redactor.filled?.(old);
  if (filled) return filled;
  const moves = new Int32Array(old.starts.length);
  const builder = new ValuesBuilder(Math.min(old.bytes.length, FIRST_CAPACITY));
  let next = 0;
  function keepUntil(end: number): void {
    for (; next < end; next++) {
      moves[next] = builder.count;
      builder.add(old.bytes, old.starts[next], old.ends[next]);
    }
  }
  await redactor.redact(old, (index: number, edit: Edit) => {
    keepUntil(index);
    moves[next++] = edit === null ? NULL : builder.count;
    if (typeof edit === "string") builder.addText(edit);
    else if (edit) builder.add(edit);
  });
  if (next === 0) return undefined;
  keepUntil(moves.length);
  return { values: builder.finish(), moves };
}

/** Were equal masks to stay apart, their indices would still tell which rows had the same value. */
function withoutRepeats({ values, moves }: Edited): Edited {
  const distinct = new DistinctValues();
  const merged = values.starts.map((_, index) => distinct.indexOf(values, index));
  return { values: distinct.finish(), moves: moves.map((move) => merged[move] ?? NULL) };
}

function movesOf(indices: Uint32Array, moves: Int32Array): Int32Array {
  const moved = new Int32Array(indices.length);
  for (let at = 0; at < moved.length; at++) moved[at] = moves[indices[at] as number] as number;
  return moved;
}

export function withEdits(page: Page, { values, moves, isDictionary }: Edited, column: Column): Page {
  const moved = page.indices ? movesOf(page.indices, moves) : moves;
  const mayHaveNulls = moves.length >= moved.length || moves.includes(NULL);
  if (!mayHaveNulls || !moved.includes(NULL))
    return { ...page, values, indices: page.indices || isDictionary ? new Uint32Array(moved.buffer) : undefined };
  if (!isOptional(column))
    throw refusal(
      `The Parquet column ${quotedName(column)} holds PII, and can hold neither a mask nor a null. Drop it with records().`,
    );
  let next = 0;
  const definitions = page.definitions.map((level) =>
    level === column.maxDefinition && moved[next++] === NULL ? level - 1 : level,
  );
  return {
    ...page,
    definitions,
    values,
    indices: page.indices && new Uint32Array(moved.filter((move) => move !== NULL)),
  };
}

/** Returns a function from each of a chunk's pages in turn to its redacted form: the same object if nothing changes. */
export function pageEditor(redactor: Redactor, column: Column): (page: Page) => Promise<Page> {
  let dictionary: Promise<Edited | undefined> | undefined;
  return async (page) => {
    if (page.indices)
      dictionary ??= editValues(page.values, redactor).then((edited) =>
        edited && !edited.isDictionary ? withoutRepeats(edited) : edited,
      );
    const edited = await (page.indices ? dictionary : editValues(page.values, redactor));
    return edited ? withEdits(page, edited, column) : page;
  };
}
