// A column is judged once, whatever its format, and all its values are then treated alike.
import type { FieldRule, Rules } from "../rules.ts";

/** A judge reads no more values than this. */
export const SAMPLE_SIZE = 100;

/** A table's column, or a path in nested records. */
export interface Column {
  /** The names from the record down to the value, without array indexes. */
  path: readonly string[];
  /** The names of the columns beside it. `name` beside `email` is a person's, and beside `price` a product's. */
  siblings: readonly string[];
  /** Its first values that are not empty, as text. */
  sample: readonly string[];
}

export interface Verdict {
  /** A type in capitals if the values are replaced whole. `things` are searched only for what is unmistakable. */
  holds: "keep" | "things" | "text" | (string & {});
  /** For the report. It quotes no value. */
  why: string;
  rule: FieldRule | undefined;
}

export function judgeColumn(rules: Rules, column: Column): Verdict {
  const rule = rules.field(column.path);
  const holds = rule?.kind === "keep" ? "keep" : rule?.kind === "judge" ? rule.type : "text";
  return { holds, why: rule ? "its name" : "nothing is known of it", rule };
}
