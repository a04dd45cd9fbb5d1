// Records as they pass from a format's reader, through a plan, to any format's writer.
import type { Segments } from "../../api/segments.ts";
import type { Bytes } from "../../bytes/bytes.ts";
import { MAX_COLUMNS, tooManyColumns } from "./errors.ts";
import type { RecordPlan } from "./record-plan.ts";

/** A table's cells are strings. JSON values are as `JSON.parse` gives them, but an integer beyond 2^53 is a bigint. */
// biome-ignore lint/suspicious/noExplicitAny: only the object knows its types, and `record.total > 100` should compile.
export type DataRecord = Record<string, any>;

/** A record or a nested object. A value is made only when it is asked for, and loses nothing: see values.ts. */
export interface RecordFields {
  readonly names: readonly string[];
  value(position: number): unknown;
}

export interface Row extends RecordFields {
  /** The row as it was read. A row that nothing has changed is its own origin. */
  readonly origin: SourceRow;
  /** For each field, its position in the origin if it is a copy of that, and otherwise -1. */
  readonly copied?: readonly number[] | undefined;
}

export interface SourceRow extends Row {
  /** As it is stored, in a text. */
  readonly text?: string;
  /** About the bytes that it holds, in other formats. */
  readonly size?: number;
  /** The row in plain values, for a function that may change them. */
  record(): DataRecord;
  /** What such a function made of the record. Numbers that it left alone keep their digits. */
  fieldsOf(record: DataRecord): RecordFields;
}

export interface Batch {
  rows: Row[];
  /** A document's text before these rows: all of it, and only what holds the records together. */
  outer?: { whole: string; bare: string } | undefined;
}

export interface Column {
  /** Its name in a record, which no other column has. */
  name: string;
  /** Its name in a header. */
  label: string;
  /** The fields of the objects that it holds, if the format declares them. */
  fields?: readonly Column[] | undefined;
  /** Its type as the option `schema` would name it, if the format declares a plain one that has such a name. */
  type?: string | undefined;
}

/** One pass over records, with what their writer must know of the plan that they have been through. */
export interface Records extends Pick<RecordPlan, "projection" | "keepsOuter"> {
  source: Source;
  /** `undefined` if each record has its own. They are the source's own array as long as no field has changed. */
  columns: readonly Column[] | undefined;
  batches: AsyncIterable<Batch>;
}

/** An object that is read as far as its header. It serves one `read` or `rewrite`, and must then be closed. */
export interface Source {
  /** The name of its format, if a conversion to that is no more than a rewrite. A text's would change its encoding. */
  readonly format?: string | undefined;
  /** Where the format declares them. */
  readonly columns: readonly Column[] | undefined;
  /** Whether its values are text that may stand for any type. */
  readonly areCells: boolean;
  readonly newline: string;
  /** Whether `writeBack` must know the columns before the first row. */
  readonly needsColumns: boolean;
  /** What only its format's writer understands, such as a table's dialect or a file's types. */
  readonly native?: object | undefined;
  read(plan: RecordPlan): Records;
  /** Its rows in parts that can each be read without those before, where the format has such. */
  parts?(): AsyncIterable<Batch>[];
  /** The object in its own format, with as little changed as the plan allows. */
  rewrite(plan: RecordPlan): Bytes;
  /** The same bytes as `rewrite` gives, if they can be laid out without making them all. */
  segments?(plan: RecordPlan): Segments | undefined;
  /** Writes records that came of `read` as the object had its own. */
  writeBack(records: Records): Bytes;
  /** For the log, once all is read. */
  hint?(): string | undefined;
  close(): Promise<void>;
}

export function fieldsFrom(entries: readonly (readonly [name: string, value: unknown])[]): RecordFields {
  return { names: entries.map(([name]) => name), value: (position) => entries[position]?.[1] };
}

export function namesOf(columns: readonly Column[]): string[] {
  return columns.map(({ name }) => name);
}

export function columnsNamed(names: readonly string[]): Column[] {
  return names.map((name) => ({ name, label: name }));
}

/** The columns under a header. A repeated name becomes `name_2`, and a missing one `column_3`. */
export function columnsOf(header: readonly string[]): Column[] {
  if (header.length > MAX_COLUMNS) throw tooManyColumns();
  const labels = header.map((cell) => cell.replace(/^ +"(.*)" *$/, "$1").trim());
  const reserved = new Set(labels);
  const uses = new Map<string, number>();
  return labels.map((label, index) => {
    const base = label || `column_${index + 1}`;
    let use = uses.get(base) ?? 0;
    let name: string;
    do name = ++use === 1 ? base : `${base}_${use}`;
    while (reserved.has(name) && name !== label);
    uses.set(base, use);
    reserved.add(name);
    return { name, label };
  });
}

/** Remembers the result for the last names, since most rows share one array of them. */
export function perNames<Result>(make: (names: readonly string[]) => Result): (names: readonly string[]) => Result {
  let last: { names: readonly string[]; result: Result } | undefined;
  return (names) => {
    if (last?.names !== names) last = { names, result: make(names) };
    return last.result;
  };
}
