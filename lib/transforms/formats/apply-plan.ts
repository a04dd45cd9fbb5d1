// Carries a record plan out a row at a time, for every format that has rows.
import type { Filter, Projection, RecordPlan } from "../model/record-plan.ts";
import { type Batch, type Column, namesOf, type Records, type Row } from "../model/records.ts";
import { ValueEditor } from "./apply-actions.ts";
import { fieldReader, type Shape, shapeOf } from "./nested-fields.ts";

export function applyPlan(records: Records, { filter, projection, keepsOuter }: RecordPlan): Records {
  const kept = filter ? withRows(records, (rows) => filterRows(rows, filter)) : records;
  if (!projection) return { ...kept, keepsOuter };
  const columns = records.columns && projectColumns(records.columns, projection);
  return { ...withRows(kept, (rows) => projectRows(rows, projection)), columns, projection, keepsOuter };
}

/** The records, with `change` applied to each batch of rows. */
export function withRows(records: Records, change: (rows: Row[]) => Promise<Row[]>): Records {
  async function* batches(): AsyncIterable<Batch> {
    for await (const { rows, outer } of records.batches) yield { rows: await change(rows), outer };
  }
  return { ...records, batches: batches() };
}

export async function filterRows<Item extends Row>(rows: readonly Item[], filter: Filter): Promise<Item[]> {
  if (filter.needs) {
    const readers = filter.needs.map(fieldReader);
    return rows.filter((row) => filter.keeps(readers.map((read) => read(row))));
  }
  const kept: Item[] = [];
  for (const row of rows) {
    const verdict = filter.keeps(row.origin.record());
    if (typeof verdict === "boolean" ? verdict : await verdict) kept.push(row);
  }
  return kept;
}

export function projectColumns(columns: readonly Column[], projection: Projection): Column[] {
  return shapeOf(projection, namesOf(columns)).kept.map(({ position, name }) => {
    const column = columns[position] as Column;
    return { name: name ?? column.name, label: name ?? column.label };
  });
}

export function projectRows(rows: readonly Row[], projection: Projection): Promise<Row[]> {
  return ValueEditor.run((editor) => rows.map((row) => new ProjectedRow(row, projection, editor)));
}

/** Holds only the values that change. The others are taken from the row before, if a writer asks for them at all. */
class ProjectedRow implements Row {
  readonly names: Row["names"];
  readonly origin: Row["origin"];
  readonly copied: Row["copied"];
  readonly #before: Row;
  readonly #shape: Shape;
  readonly #changed: readonly unknown[];

  constructor(row: Row, projection: Projection, editor: ValueEditor) {
    const shape = shapeOf(projection, row.names);
    this.names = shape.names;
    this.origin = row.origin;
    this.copied = row === row.origin ? shape.copied : undefined;
    this.#before = row;
    this.#shape = shape;
    this.#changed = shape.changed.map(({ position, action }) => editor.apply(row.value(position), action, row));
  }

  value(at: number): unknown {
    const position = this.#shape.copied[at] as number;
    return position >= 0 ? this.#before.value(position) : this.#changed[this.#shape.slots[at] as number];
  }
}
