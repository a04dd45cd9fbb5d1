// A record plan says which rows and fields stay, and what each value becomes. A feature builds one and knows no format.
// Every format carries it out, and refuses what it cannot read. An output's schema follows from the plan and the
// source's schema, and never from the values.
import type { DataRecord } from "./records.ts";

export interface RecordPlan {
  /** Without it, every row stays. It sees the source's values, also those that the projection leaves out. */
  filter?: Filter | undefined;
  /** Without it, records stay as they are. */
  projection?: Projection | undefined;
  /** Refuses a table of which no column stays. A format that cannot hold such a table always does. */
  needsColumn?: boolean | undefined;
  /**
   * Lets the output keep what stands around the records: the rest of a JSON document, and those fields of a log's
   * envelope that it accepts. Without it, only what holds the records together is written.
   */
  keepsOuter?: ((name: string) => boolean) | undefined;
  /** Lets a format pad the output, so that its size follows from the source's metadata. Only without a filter. */
  mayPad?: boolean | undefined;
  /** Set if the reader may not see other files of the table. The output must then tell nothing of their rows. */
  hidesOtherFiles?: boolean | undefined;
}

/** A value as a table's cell would show it, so that `123` and `"123"` are one. `null` if it is null, empty or missing. */
export type FieldText = string | null;

export type Filter = FieldFilter | RecordFilter;

export interface FieldFilter {
  /** The paths of the fields whose values `keeps` gets. */
  needs: readonly string[];
  keeps(values: readonly FieldText[]): boolean;
  /** `false` if it would keep no row whose fields lie within these bounds. `undefined` stands for any value. */
  mayKeep?(bounds: readonly (FieldBounds | undefined)[]): boolean;
  /** For a Parquet file of a table with deletes: whether the row at this position in the file is gone. */
  isDeleted?(row: number): boolean;
}

/** No value of a field in some rows is less than `min` or greater than `max`. Text is in the order of its UTF-8. */
export interface FieldBounds {
  order: "number" | "moment" | "text";
  min: string;
  max: string;
}

/** A format may find out which fields it reads: it then throws through `keeps` at a new one, and calls it again. */
export interface RecordFilter {
  needs?: undefined;
  keeps(record: DataRecord): boolean | Promise<boolean>;
}

/** Given the names in a record or a nested object, returns the fields that stay, in their new order. */
export type Projection = (names: readonly string[]) => readonly KeptField[];

export interface KeptField {
  /** Its place among the names. */
  position: number;
  /** Default: the name that it has. */
  name?: string | undefined;
  action: Action;
}

/** A null stays null. `fill` and `change` leave empty text, and apply to each value inside a list or an object. */
export type Action = { kind: "copy" } | { kind: "null" } | Project | Fill | Change;

export const COPY: Action = { kind: "copy" };
export const NULL: Action = { kind: "null" };

/** Projects an object, each object in a list, or those in text that is JSON. */
export interface Project {
  kind: "project";
  projection: Projection;
  /** What becomes of a value that is no object. Broken JSON, and bytes that are not text, always become null. */
  otherwise: "copy" | "null";
  /** All that the changes below it need. */
  needs?: readonly string[] | undefined;
}

/** Replaces a value with text. */
export interface Fill {
  kind: "fill";
  text: string;
  /** Whether the text is written once for each character of the value. Line ends, and blanks at its ends, stay. */
  isPerCharacter: boolean;
}

export interface Change {
  kind: "change";
  /** With `same` the field keeps its type, and a result that does not fit it becomes null. */
  type: "text" | "same";
  /** The most that a result takes as UTF-8, where that is known. */
  maxBytes?: number | undefined;
  /** The paths of other fields of the record. */
  needs?: readonly string[] | undefined;
  /**
   * Returns a result for each value. `needed[n][i]` is the field `needs[n]` in the record of `values[i]`. A format may
   * show a repeated value only once.
   */
  change(
    values: readonly string[],
    needed: readonly (readonly FieldText[])[],
  ): readonly FieldText[] | Promise<readonly FieldText[]>;
}

/** The paths of the other fields that an action reads. */
export function needsOf(action: Action): readonly string[] {
  return ("needs" in action && action.needs) || [];
}
