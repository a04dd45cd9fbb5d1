// A footer's key-value metadata can hold anything in any encoding: Hudi keeps keys and a bloom filter there.
// So once a value is redacted or left out, only what is known to describe the schema stays.
import { isUtf8 } from "node:buffer";
import { type Column, isOptional, type SchemaNode } from "../format/schema.ts";
import type { Footer, KeyValue } from "../format/structs.ts";
import {
  type ArrowField,
  isCategorical,
  leavesOf,
  readArrowSchema,
  reshaped,
  writeArrowSchema,
} from "./arrow-schema.ts";
import { boxNodes, type GeoColumn } from "./geo.ts";

/** Settings of the writer, which readers need to read dates and types aright. */
const SETTING =
  /^(?:org\.apache\.spark\.(?:version|legacyDateTime|legacyINT96|timeZone)|writer\.(?:model\.name|time\.zone|date\.proleptic)|ARROW:extension:(?:name|metadata)|PARQUET:field_id|_PL_CATEGORICAL2?)$/;
const ARROW_SCHEMA = "ARROW:schema";
const SPARK_SCHEMA = "org.apache.spark.sql.parquet.row.metadata";
/** Schemas in JSON, each with the members that are the user's own or come from the data. */
const JSON_SCHEMAS = new Map([
  ["pandas", /^attributes$/],
  [SPARK_SCHEMA, /^metadata$/],
  ["geo", /^bbox$/],
]);
/** The categories of a polars Enum, which are part of its type. */
const ENUM_VALUES = /^_PL_ENUM_VALUES/;
/** Writers that store a categorical's dictionary as it is. */
const STORES_ALL_CATEGORIES = /^(?:parquet-cpp|fastparquet)/;

type PandasColumn = { field_name?: string; kind?: string; pandas_type?: string } | null;

export interface Change {
  /**
   * The source's top-level fields, in order, and what each has become. One that is gone has no output.
   * One whose nested fields or types have changed has `origins`: the source of each of its output's columns.
   */
  fields: {
    source: SchemaNode;
    output: SchemaNode | undefined;
    hasNewValues: boolean;
    origins?: readonly Column[] | undefined;
  }[];
  output: SchemaNode;
  /** Whether anything of the source is missing from the output. */
  withholds: boolean;
  /** Whether rows may be missing from it. */
  dropsRows?: boolean;
  /** Text with whatever must not leave replaced. */
  redact?(text: string, path: readonly string[]): Promise<string>;
}

/**
 * Whether a top-level field at one of these positions may be a categorical, whose dictionary can hold values that no
 * row has. Without Arrow's schema, any field may be one if the file's writer stores categoricals so.
 */
export function mayHaveCategorical({ keyValues, createdBy = "" }: Footer, positions: readonly number[]): boolean {
  const stored = keyValues?.find(({ key }) => key === ARROW_SCHEMA)?.value;
  const fields = stored && readArrowSchema(stored)?.fields;
  if (!fields) return STORES_ALL_CATEGORIES.test(createdBy);
  return fields.some((field, position) => isCategorical(field) && positions.includes(position));
}

export async function carryOver(
  entries: readonly KeyValue[] | undefined,
  change: Change,
): Promise<KeyValue[] | undefined> {
  const kept: KeyValue[] = [];
  for (const { key, value = Buffer.alloc(0) } of entries ?? []) {
    const carried = key === ARROW_SCHEMA ? await arrowSchema(value, change) : await otherValue(key, value, change);
    if (carried) kept.push({ key, value: carried });
  }
  return kept.length > 0 ? kept : undefined;
}

async function isRedacted(text: string, { redact }: Change): Promise<boolean> {
  return redact !== undefined && (await redact(text, [])) !== text;
}

async function otherValue(key: string, value: Buffer, change: Change): Promise<Buffer | undefined> {
  if (SETTING.test(key)) return value;
  if (JSON_SCHEMAS.has(key)) return jsonSchema(key, value, change);
  if (change.withholds || (await isRedacted(key, change))) return undefined;
  const text = value.toString(isUtf8(value) ? "utf8" : "latin1");
  const redacted = (await change.redact?.(text, [key])) ?? text;
  return redacted === text ? value : Buffer.from(redacted);
}

async function jsonSchema(key: string, value: Buffer, change: Change): Promise<Buffer | undefined> {
  const stays = change.fields.filter(
    ({ source, output, origins }) => !origins && output?.element.name === source.element.name,
  );
  const isReshaped =
    change.output.children.length !== change.fields.length ||
    stays.some(({ output }, at) => output !== change.output.children[at]) ||
    stays.length < change.fields.length;
  // Spark would believe its schema over the file's.
  if (isReshaped && key === SPARK_SCHEMA) return undefined;
  const names = new Set(stays.map(({ source }) => source.element.name));
  const gone = new Set<unknown>(
    change.fields.map(({ source }) => source.element.name).filter((name) => !names.has(name)),
  );
  const own: unknown[] = [];
  let bare: string;
  try {
    const schema = JSON.parse(value.toString(), (name, member) => {
      if (Array.isArray(member) && key === "pandas") return pandasColumns(member, gone, change);
      // GeoParquet has two members named `bbox`: a file's bounds, and an object that names columns.
      if (!JSON_SCHEMAS.get(key)?.test(name) || (key === "geo" && !Array.isArray(member))) return member;
      own.push(member);
      return Array.isArray(member) ? undefined : {};
    });
    if (key === "geo" && Object.keys(schema.columns).some((name) => gone.has(name))) return undefined;
    for (const column of key === "geo" ? Object.values<GeoColumn>(schema.columns) : [])
      if (boxNodes(change.output, column).includes(undefined)) column.covering = undefined;
    bare = JSON.stringify(schema);
  } catch {
    return otherValue("", value, change);
  }
  return change.withholds || (await isRedacted(JSON.stringify(own), change)) ? Buffer.from(bare) : value;
}

/** One of pandas's lists of columns or indexes, without those that are gone and without counts of what is hidden. */
function pandasColumns(listed: readonly PandasColumn[], gone: ReadonlySet<unknown>, change: Change): PandasColumn[] {
  const changed = new Set(
    change.fields.flatMap(({ source, hasNewValues }) => (hasNewValues ? source.element.name : [])),
  );
  return listed.flatMap((column) => {
    // A range index ends at the source's number of rows.
    if (gone.has(column?.field_name ?? column) || (change.dropsRows && column?.kind === "range")) return [];
    // The metadata of a categorical has its number of categories. Arrow's schema still says that it is one.
    const countsHidden = column?.pandas_type === "categorical" && changed.has(column.field_name ?? "");
    return [countsHidden ? { ...column, pandas_type: "object", numpy_type: "object", metadata: null } : column];
  });
}

async function arrowSchema(value: Buffer, change: Change): Promise<Buffer | undefined> {
  const schema = readArrowSchema(value);
  const matches = ({ source }: Change["fields"][number], at: number): boolean =>
    leavesOf(schema?.fields[at] as ArrowField).length === source.columns.length;
  if (schema?.fields.length !== change.fields.length || !change.fields.every(matches)) return undefined;
  const fields = new Map<SchemaNode, ArrowField>();
  for (const [at, { source, output, hasNewValues, origins }] of change.fields.entries()) {
    if (!output) continue;
    const stored = schema.fields[at] as ArrowField;
    const field = origins ? reshaped(stored, source, output, origins) : stored;
    if (!field) return undefined;
    field.isNullable ||= isOptional(output) && !isOptional(source);
    for (const [index, leaf] of origins ? [] : leavesOf(field).entries())
      leaf.isNullable ||=
        isOptional(output.columns[index] as SchemaNode) && !isOptional(source.columns[index] as SchemaNode);
    await cleanField(field, hasNewValues, change);
    fields.set(output, { ...field, name: output.element.name });
  }
  if (fields.size < change.output.children.length) return undefined;
  const metadata = await carryOver(
    schema.metadata.filter(({ key }) => key !== "ARROW:schema"),
    change,
  );
  return writeArrowSchema({
    ...schema,
    fields: change.output.children.map((node) => fields.get(node) as ArrowField),
    metadata: metadata ?? [],
  });
}

async function cleanField(field: ArrowField, hasNewValues: boolean, change: Change): Promise<void> {
  const kept: KeyValue[] = [];
  for (const { key, value = Buffer.alloc(0) } of field.metadata) {
    const carried = ENUM_VALUES.test(key)
      ? await enumValues(value, hasNewValues, change)
      : await otherValue(key, value, change);
    if (carried) kept.push({ key, value: carried });
  }
  field.metadata = kept;
  for (const child of field.children) await cleanField(child, hasNewValues, change);
}

/** Without its categories, an Enum is read as a Categorical. Each is stored after its length and a semicolon. */
async function enumValues(value: Buffer, hasNewValues: boolean, change: Change): Promise<Buffer | undefined> {
  const text = value.toString().replace(/\d{1,3};/g, "\n");
  return hasNewValues || (await isRedacted(text, change)) ? undefined : value;
}
