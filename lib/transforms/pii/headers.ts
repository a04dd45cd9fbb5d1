import type { ObjectHeaders } from "../../api/transform.ts";
import { editValue } from "../formats/search-values.ts";
import { PiiPlan } from "./plan.ts";
import type { Rules } from "./rules.ts";

/** Applies the rules to the headers that hold an uploader's own words. */
export async function editHeaders(headers: ObjectHeaders, rules: Rules): Promise<ObjectHeaders> {
  const plan = new PiiPlan(rules);
  const metadata: [string, string][] = [];
  for (const [name, value] of Object.entries(headers.metadata))
    metadata.push([name, await editValue(value, [name], plan)]);
  const contentDisposition = headers.contentDisposition && (await editValue(headers.contentDisposition, [], plan));
  return { ...headers, contentDisposition, metadata: Object.fromEntries(metadata) };
}
