// Runs the user's `where` and `map`.
import type { Context } from "../../api/transform.ts";
import { unknownColumn } from "./errors.ts";
import { define, LooseRecords, withOverrides } from "./loose-record.ts";
import { Spelling, withBigIntegers } from "./numbers.ts";
import type { CheckedOptions, DataRecord } from "./options.ts";
import type { Fields, Row, Source } from "./source.ts";

export interface KeptRow extends Row {
  /** What `map` made of it. */
  mapped?: Fields;
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

function tableRecord(keys: readonly string[], cells: readonly string[]): DataRecord {
  const record: DataRecord = {};
  keys.forEach((key, index) => {
    if (key === "__proto__") define(record, key, cells[index]);
    else record[key] = cells[index];
  });
  return record;
}

/** How the hooks get at rows of some kind. */
export interface RowKind<Item, Kept> {
  /** The names that every record has, if they are known. */
  keys: readonly string[] | undefined;
  /** `isFirst` unless another hook has had a record of this row. */
  recordOf(row: Item, isFirst: boolean): DataRecord;
  mapped(row: Item, result: DataRecord): Kept;
}

/** Returns a function from a batch of rows to those that are kept. */
export function hookRunner<Item, Kept>(
  { keys, recordOf, mapped }: RowKind<Item, Kept>,
  { where, map }: CheckedOptions,
  context: Context<unknown>,
): (rows: Item[]) => Promise<(Item | Kept)[]> {
  const forWhere = new LooseRecords(false);
  const forMap = new LooseRecords(true);

  return async (rows) => {
    if (!where && !map) return rows;
    const kept: (Item | Kept)[] = [];
    for (const row of rows) {
      if (where) {
        const verdict = where(forWhere.loosen(recordOf(row, true)), context);
        const passes = isThenable(verdict) ? await verdict : verdict;
        // `record.tennant !== "b"` would let every row through.
        if (keys && forWhere.missed !== undefined) throw unknownColumn("where", forWhere.missed, keys);
        if (!passes) continue;
      }
      if (!map) {
        kept.push(row);
        continue;
      }
      const record = recordOf(row, !where);
      const sourceKeys = keys ?? Object.keys(record);
      const returned = map(forMap.loosen(record), context);
      const result: unknown = isThenable(returned) ? await returned : returned;
      if (result === undefined) continue;
      if (typeof result !== "object" || result === null || Symbol.iterator in result)
        throw new TypeError("records: map must return a record, or undefined to drop it.");
      kept.push(mapped(row, withOverrides(result, sourceKeys)));
    }
    return kept;
  };
}

/** The hooks, for the rows of a text. */
export function refiner(
  { table }: Source,
  options: CheckedOptions,
  context: Context<unknown>,
): (rows: Row[]) => Promise<KeptRow[]> {
  const keys = table?.columns.map(({ key }) => key);
  const noNumbers = new Spelling("{}");
  const kind: RowKind<Row, KeptRow> = {
    keys,
    recordOf: ({ raw, cells = [], parsed }, isFirst) =>
      keys ? tableRecord(keys, cells) : withBigIntegers((isFirst && parsed) || JSON.parse(raw), raw),
    mapped: (row, result) => ({ ...row, mapped: (keys ? noNumbers : new Spelling(row.raw)).fields(result) }),
  };
  return hookRunner(kind, options, context);
}
