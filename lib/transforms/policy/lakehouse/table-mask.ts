// What a role's rules show of a table: its schema, and its partition values. The types follow Parquet's plan-schema.ts,
// which decides the same for each data file.
import { S3Error } from "../../../s3/error.ts";
import { ValueEditor } from "../../formats/apply-actions.ts";
import { shapeOf } from "../../formats/nested-fields.ts";
import { NameIndex } from "../../model/paths.ts";
import { type Action, COPY, type FieldText, NULL, needsOf, type Projection } from "../../model/record-plan.ts";
import { fieldsFrom } from "../../model/records.ts";
import { type Partition, rulesInPartitions } from "../partitions.ts";
import { recordPlan } from "../plan.ts";
import type { Rules } from "../rules.ts";
import { doubtfulFields } from "./field-history.ts";
import { digest, type TableSetup, unsupported } from "./served-table.ts";
import { allFields, childrenOf, type Leaf, leavesOf, mapFields, type TableField } from "./table-schema.ts";

/** The types in which a path can lead into JSON. */
const TEXT_TYPES = ["string", "binary"];

/** A schema as readers get it. Its fields have their current names. */
export interface ServedSchema {
  fields: readonly TableField[];
  /** By id, the action for each primitive field. */
  actions: ReadonlyMap<string, Action>;
}

function namesOf(fields: readonly TableField[]): string[] {
  return fields.map(({ name }) => name);
}

export class TableMask {
  readonly setup: TableSetup;
  /** The current fields that the rules show or read. A data file's other columns are never opened. */
  readonly readFields: readonly TableField[];
  readonly current: ServedSchema;
  /** Stands for the rules and for all of the schema that shapes a data file. */
  readonly identity: string;
  readonly #projection: Projection;
  readonly #readById: ReadonlyMap<string, TableField>;

  /** `history` has every schema that the table's metadata still holds. */
  static async of(
    setup: TableSetup,
    current: readonly TableField[],
    history: readonly (readonly TableField[])[],
  ): Promise<TableMask> {
    const { rules, pseudonymKey, folder } = setup;
    const doubtful = doubtfulFields(current, history, setup);
    for (const path of doubtful.values()) {
      const reason = `may not be the one that the policy means, since a field was renamed or replaced. If it is, give its id in fieldIds.`;
      // A filter on a field that is left out, or on anything below it, would silently match no row.
      const index = new NameIndex([path]);
      if (rules.filter.some((condition) => index.step(condition.path)))
        throw new S3Error("UnexpectedContent", `A field in this table's row filter ${reason}`, { permanent: true });
      console.warn(`policy: the field ${JSON.stringify(path)} of the table ${folder} is left out. It ${reason}`);
    }
    const { projection } = await recordPlan(rules, {
      pseudonymKey,
      signal: new AbortController().signal,
      count: () => {},
    });
    const trusted = mapFields(current, (field) => (doubtful.has(field.id) ? undefined : field));
    return new TableMask(setup, trusted, projection as Projection);
  }

  private constructor(setup: TableSetup, fields: readonly TableField[], projection: Projection) {
    const { kept } = shapeOf(projection, namesOf(fields));
    const index = new NameIndex(namesOf(fields));
    const needs = [...setup.rules.filter.map(({ path }) => path), ...kept.flatMap(({ action }) => needsOf(action))];
    const read = new Set([
      ...kept.map(({ position }) => position),
      ...needs.map((path) => index.step(path)?.positions[0]),
    ]);
    this.setup = setup;
    this.#projection = projection;
    this.readFields = fields.filter((_, position) => read.has(position));
    this.#readById = new Map(allFields(this.readFields).map((field) => [field.id, field]));
    this.current = this.serve(fields);
    this.identity = digest(setup.rules, this.readFields);
  }

  /** Any of the table's schemas. A field that the current one lacks is left out. */
  serve(schema: readonly TableField[]): ServedSchema {
    const actions = new Map<string, Action>();
    const renamed = mapFields(schema, (field) => {
      const now = this.#readById.get(field.id);
      return now?.type.kind === field.type.kind ? { ...field, name: now.name } : undefined;
    });
    const fields = projectFields(renamed, this.#projection, actions);
    const refused = allFields(fields).find((field) => field.unsupported);
    if (refused) throw unsupported(`${refused.unsupported} in the field ${JSON.stringify(refused.name)}`);
    return { fields, actions };
  }

  /** The rules for a file whose rows all have these values, or `undefined` if the filter leaves none of them. */
  rulesFor(partitions: readonly Partition[]): Rules | undefined {
    return rulesInPartitions(this.setup.rules, partitions);
  }
}

/** Whether the action needs nothing but these fields, so that it gives one value for a whole partition. */
export function needsOnlyPartitions(action: Action, partitionNames: readonly string[]): boolean {
  const index = new NameIndex(partitionNames);
  return needsOf(action).every((path) => index.step(path) !== undefined);
}

export async function maskPartition(
  value: FieldText,
  action: Action,
  partitions: readonly Partition[],
): Promise<FieldText> {
  const owner = fieldsFrom(partitions.map(({ name, value }) => [name, value]));
  return (await ValueEditor.run((editor) => editor.apply(value, action, owner))) as FieldText;
}

/** The fields whose values are the source's own, so that their statistics may be shown. */
export function keptLeaves({ fields, actions }: ServedSchema): Leaf[] {
  return leavesOf(fields).filter(({ field }) => actions.get(field.id)?.kind === "copy");
}

export function givesText(action: Action): boolean {
  return action.kind === "fill" || (action.kind === "change" && action.type === "text");
}

function projectFields(
  fields: readonly TableField[],
  projection: Projection,
  actions: Map<string, Action>,
): TableField[] {
  const { kept } = shapeOf(projection, namesOf(fields));
  return kept.flatMap(({ position, action }) => planField(fields[position] as TableField, action, actions) ?? []);
}

function planField(field: TableField, action: Action, actions: Map<string, Action>): TableField | undefined {
  const { type } = field;
  const isRequired = field.isRequired && action.kind === "copy";
  if (type.kind === "primitive") {
    if (action.kind === "project" && !TEXT_TYPES.includes(type.name))
      return planField(field, action.otherwise === "copy" ? COPY : NULL, actions);
    actions.set(field.id, action);
    return { ...field, isRequired, type: givesText(action) ? { kind: "primitive", name: "string" } : type };
  }
  if (type.kind === "struct" && action.kind === "project") {
    const fields = projectFields(type.fields, action.projection, actions);
    return fields.length > 0 ? { ...field, isRequired, type: { ...type, fields } } : undefined;
  }
  // A map keeps its keys. Its values share one type whatever their keys, so a projection only lets them be null.
  const actionAt = (position: number): Action =>
    type.kind === "map" && position === 0 ? COPY : type.kind === "map" && action.kind === "project" ? NULL : action;
  const fields = childrenOf(field).map((child, position) => planField(child, actionAt(position), actions));
  return fields.every((child) => child !== undefined) ? { ...field, isRequired, type: { ...type, fields } } : undefined;
}
