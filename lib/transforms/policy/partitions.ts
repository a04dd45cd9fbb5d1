// A Hive partition in a key, such as `region=eu/`, is a field of every row in the file.
import { unescape as percentDecoded } from "node:querystring";
import { NameIndex } from "../model/paths.ts";
import type { FieldText } from "../model/record-plan.ts";
import { conditionTest, whyIncomparable } from "./filter.ts";
import { placeRules } from "./placement.ts";
import { type EffectiveAction, fieldRules, type Rules } from "./rules.ts";

const NULL_VALUE = "__HIVE_DEFAULT_PARTITION__";
/** Hadoop's marker of a folder: `region=eu_$folder$`. */
const FOLDER_MARKER = /_\$folder\$$/;

export interface Partition {
  name: string;
  value: FieldText;
}

/** `path` is a key, followed by the member's path inside an archive. */
export function partitionsOf(path: string): Partition[] {
  const folders = path.replace(FOLDER_MARKER, "/").split("/").slice(0, -1);
  return folders.flatMap((folder) => {
    const at = folder.indexOf("=");
    if (at < 1) return [];
    const value = percentDecoded(folder.slice(at + 1));
    return { name: percentDecoded(folder.slice(0, at)), value: value === "" || value === NULL_VALUE ? null : value };
  });
}

/** The first of these partition fields that the rules do not show in clear. A key cannot be masked. */
export function hiddenPartition(rules: Rules, partitions: readonly Partition[]): string | undefined {
  const distinct = [...new Set(partitions.map(({ name }) => name))];
  const placed = placeRules({ own: undefined, below: fieldRules(rules) }, distinct);
  return distinct.find((_, position) => placed[position]?.own?.action !== "keep");
}

/**
 * The rules for a file in these partitions, or `undefined` if the filter leaves none of its rows.
 *
 * A file that is named as a text always gets `hidesOtherFiles`. That changes no text, and lets roles with and without
 * a filter share its output. Leaving it out would do so too, but the file may be Parquet under a wrong name.
 */
export function rulesInPartitions(
  rules: Rules,
  partitions: readonly Partition[],
  isNamedAsText: boolean = false,
): Rules | undefined {
  if (partitions.length === 0) return rules;
  const index = new NameIndex(partitions.map(({ name }) => name));
  const valuesOf = (path: string): FieldText[] => {
    const step = index.step(path);
    return step && step.rest === undefined ? step.positions.map((at) => partitions[at]?.value ?? null) : [];
  };
  const onPartitions = rules.filter.filter(({ path }) => valuesOf(path).length > 0);
  let refusal: string | undefined;
  for (const condition of onPartitions)
    for (const value of valuesOf(condition.path)) {
      const why = whyIncomparable(condition, value);
      if (!why && !conditionTest(condition)(value)) return undefined;
      refusal ??= why;
    }
  const show = Object.entries(rules.show).map(([type, action]): [string, EffectiveAction] => {
    if (typeof action !== "object" || !("by" in action)) return [type, action];
    const [byValue] = valuesOf(action.by);
    return [type, byValue === undefined ? action : { ...action, byValue }];
  });
  const filter = rules.filter.filter((condition) => !onPartitions.includes(condition));
  return {
    ...rules,
    show: Object.fromEntries(show),
    filter,
    ...((onPartitions.length > 0 || isNamedAsText) && { hidesOtherFiles: true }),
    ...(refusal && { refusal }),
  };
}
