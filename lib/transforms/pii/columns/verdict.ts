// A column is judged once, whatever its format, and all its values are then treated alike.
import { type FieldRule, isExplicit, type Rules } from "../rules.ts";

/** A judge reads no more values than this. */
export const SAMPLE_SIZE = 100;
/** And no more of a value than this. */
export const LONGEST_SAMPLED = 256;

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

/** What the user said of a field holds for all that is nested in it. */
function ruleOfName(rules: Rules, path: readonly string[]): FieldRule | undefined {
  const along = path.map((_, depth) => rules.field(path.slice(0, depth + 1)));
  return along.findLast(isExplicit) ?? along.at(-1);
}

export function judgeColumn(rules: Rules, column: Column): Verdict {
  const byName = ruleOfName(rules, column.path);
  return rules.judge?.(column, byName) ?? { holds: "text", why: "there is no judge", rule: byName };
}
