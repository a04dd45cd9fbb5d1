// Runs a text plan over values that a format has decoded itself, such as a Parquet column's or a header's.
import { Fields } from "../model/fields.ts";
import { Labels } from "../model/labels.ts";
import { type Edit, type TextPlan, type Value, withEdits } from "../model/text-plan.ts";
import { editsOf, withNested } from "./text/batch.ts";

export type EditsOf = (value: Value) => readonly Edit[];

/**
 * Has the plan search the values, and the formats nested in them. Returns a function that gives a value's edits.
 * A replacement is made and counted when that is called, so a value that was only there to be seen needs no call.
 * Give the same `labels` for batches that follow each other, and `null` if the values' order means nothing.
 */
export async function searchValues(
  values: readonly Value[],
  fields: Fields,
  labels: Labels | null = new Labels(fields),
): Promise<EditsOf> {
  labels?.bind(values);
  await fields.plan.find(withNested(values, fields));
  return editsOf;
}

/** One value that stands alone, such as a piece of metadata, with every match replaced. */
export async function editValue(text: string, path: readonly string[], plan: TextPlan): Promise<string> {
  const fields = new Fields(plan);
  const value = { text, field: fields.at(path), record: 0 };
  // One value is no column, so its name alone counts.
  plan.sample(new Map([[value.field, []]]));
  return withEdits(text, (await searchValues([value], fields))(value));
}
