// One data file as a role gets it: with its deleted rows removed, and the rules carried out as on any Parquet file.
import type { Derivation, DerivationContext } from "../../../api/derivation.ts";
import type { Input, Output } from "../../../api/transform.ts";
import { NameIndex } from "../../model/paths.ts";
import {
  type Action,
  COPY,
  type FieldFilter,
  NULL,
  type Projection,
  type RecordPlan,
} from "../../model/record-plan.ts";
import { outputBody, withoutHiddenNames } from "../output.ts";
import type { Partition } from "../partitions.ts";
import type { Rules } from "../rules.ts";
import { DeletedRows } from "./deleted-rows.ts";
import { digest } from "./served-table.ts";
import { asInput, FILLER, renamedFile } from "./stored-file.ts";
import type { TableMask } from "./table-mask.ts";
import type { TableField } from "./table-schema.ts";

/** In Delta's change feed, the kind of each change. */
const CHANGE_TYPE: TableField = {
  id: "_change_type",
  name: "_change_type",
  isRequired: false,
  type: { kind: "primitive", name: "string" },
  storedNames: ["_change_type"],
};

export interface DataFile {
  key: string;
  name: string;
  /** With the conditions on partitions taken out. */
  rules: Rules;
  /** The values that all of its rows have, under their fields' current names. */
  partitions: readonly Partition[];
  /** Whether the file's own columns for those fields are to be left out. */
  omitsPartitions: boolean;
  readsByNumber: boolean;
  isChangeFeed?: boolean;
  deletes?:
    | { identity: unknown; mark(rows: DeletedRows, stored: Input, context: DerivationContext): Promise<void> }
    | undefined;
}

/** Whether the output may lack rows. The stored metadata's count and bounds then do not hold for it. */
export function losesRows({ rules, deletes }: Pick<DataFile, "rules" | "deletes">): boolean {
  return rules.filter.length > 0 || deletes !== undefined;
}

/** An action that needs a partition's field gets its value, which the file may not hold. */
function withPartitions(action: Action, partitions: readonly Partition[]): Action {
  if (action.kind === "project") {
    const projection: Projection = (names) =>
      action.projection(names).map((kept) => ({ ...kept, action: withPartitions(kept.action, partitions) }));
    return { ...action, projection };
  }
  if (action.kind !== "change" || !action.needs) return action;
  const index = new NameIndex(partitions.map(({ name }) => name));
  const constants = action.needs.map((path) => partitions[index.find(path) ?? -1]);
  return {
    ...action,
    change: (values, needed) =>
      action.change(
        values,
        constants.map((constant, at) => (constant ? values.map(() => constant.value) : (needed[at] ?? []))),
      ),
  };
}

/** The rules see the partitions as fields, and do not see the columns that are Refract's or the format's own. */
function tableProjection(projection: Projection, { partitions, isChangeFeed }: DataFile): Projection {
  const own = new Map([[FILLER.name, NULL], ...(isChangeFeed ? [[CHANGE_TYPE.name, COPY] as const] : [])]);
  return (names) => {
    // The filler and the change type are always a file's last columns.
    const ruled = names.filter((name) => !own.has(name));
    const absent = partitions.map(({ name }) => name).filter((name) => !ruled.includes(name));
    const kept = projection([...ruled, ...absent]).filter(({ position }) => position < ruled.length);
    return [
      ...kept.map((field) => ({ ...field, action: withPartitions(field.action, partitions) })),
      ...names.slice(ruled.length).map((name, at) => ({ position: ruled.length + at, action: own.get(name) ?? NULL })),
    ];
  };
}

async function openDataFile(
  file: DataFile,
  mask: TableMask,
  stored: Input,
  context: DerivationContext,
): Promise<Output> {
  const { partitions, omitsPartitions, isChangeFeed, deletes, readsByNumber } = file;
  const { signal, count } = context;
  const isInFile = ({ name }: TableField): boolean =>
    !omitsPartitions || !partitions.some((partition) => partition.name === name);
  const extra = isChangeFeed ? [CHANGE_TYPE] : [];
  const shown = new Set([...mask.current.fields, ...extra].map(({ id }) => id));
  const fields = [...mask.readFields.filter(isInFile), ...extra];
  const renamed = await renamedFile(stored, { fields, readsByNumber, shown }, signal);
  const deleted = deletes && new DeletedRows(renamed.rowCount);
  if (deleted) await deletes?.mark(deleted, stored, context);

  function adjust(plan: RecordPlan): RecordPlan {
    const projection = tableProjection(plan.projection as Projection, file);
    if (!deleted) return { ...plan, projection };
    const filter = (plan.filter as FieldFilter | undefined) ?? { needs: [], keeps: () => true };
    return { projection, filter: { ...filter, isDeleted: (row) => deleted.has(row) } };
  }
  const rules = { ...file.rules, reading: { from: "parquet" as const } };
  const planContext = { pseudonymKey: mask.setup.pseudonymKey, signal, count, adjust };
  return {
    headers: { contentType: "application/vnd.apache.parquet", metadata: {} },
    body: outputBody(asInput(renamed, stored), rules, planContext),
  };
}

export function dataFileDerivation(file: DataFile, mask: TableMask): Derivation {
  return {
    key: file.key,
    name: file.name,
    identity: digest(mask.identity, file.partitions, file.readsByNumber, file.deletes?.identity),
    open: (stored, context) =>
      openDataFile(file, mask, stored, context).catch((error) => Promise.reject(withoutHiddenNames(error, file.rules))),
  };
}
