// A Delta schema as table fields, and back. The served table has no column mapping: its files have the current names.
import { cellText } from "../../../formats/json/values.ts";
import { MAX_DEPTH } from "../../../formats/parquet/format/errors.ts";
import { checkCount, damaged, numberIn, parseJson, type Stored, unsupported } from "../served-table.ts";
import { checkShape, DELTA_FIELD } from "../shapes.ts";
import { childrenOf, type TableField, type TableType } from "../table-schema.ts";

const PRIMITIVE =
  /^(?:string|long|integer|short|byte|float|double|boolean|binary|date|timestamp|timestamp_ntz|decimal\(\d+, ?\d+\))$/;

export function columnMapping(metaData: Stored): "none" | "name" | "id" {
  const mode = cellText(metaData.configuration?.["delta.columnMapping.mode"] ?? "none").toLowerCase();
  if (mode === "none" || mode === "name" || mode === "id") return mode;
  throw unsupported(`the column mapping ${JSON.stringify(mode.slice(0, 40))}`);
}

/** A field's id is its physical path, which stays the same when column mapping is turned on. */
export function parseFields(metaData: Stored): TableField[] {
  const isMapped = columnMapping(metaData) !== "none";

  function fieldOf(
    parent: string,
    name: string,
    type: Stored,
    isNullable: unknown,
    depth: number,
    about: Stored = {},
  ): TableField {
    checkCount(depth, MAX_DEPTH, "levels of nesting");
    const physical = (isMapped && about["delta.columnMapping.physicalName"]) || name;
    const id = `${parent}/${JSON.stringify(physical)}`;
    const field = { id, name, isRequired: isNullable === false, storedNames: [physical] };
    const isUnknown = typeof type === "string" && !PRIMITIVE.test(type);
    return {
      ...field,
      number: isMapped ? numberIn(about["delta.columnMapping.id"]) : undefined,
      type: typeOf(id, type, depth + 1),
      unsupported: isUnknown ? `the type ${type.slice(0, 40)}` : undefined,
    };
  }

  function typeOf(id: string, type: Stored, depth: number): TableType {
    if (typeof type === "string") return { kind: "primitive", name: type };
    if (type?.type === "array")
      return { kind: "list", fields: [fieldOf(id, "element", type.elementType, type.containsNull, depth)] };
    if (type?.type === "map") {
      const key = fieldOf(id, "key", type.keyType, false, depth);
      return { kind: "map", fields: [key, fieldOf(id, "value", type.valueType, type.valueContainsNull, depth)] };
    }
    if (!Array.isArray(type?.fields)) throw damaged("its schema is invalid");
    for (const field of type.fields) checkShape(DELTA_FIELD, field, "a field of its schema");
    // No file has a column for a field of the type `void`.
    const fields = type.fields.filter((field: Stored) => field.type !== "void");
    return {
      kind: "struct",
      fields: fields.map((field: Stored) =>
        fieldOf(id, field.name, field.type, field.nullable, depth, field.metadata ?? {}),
      ),
    };
  }

  const root = typeOf("", parseJson(metaData.schemaString, "its schema"), 0);
  if (root.kind !== "struct") throw damaged("its schema is invalid");
  return [...root.fields];
}

function typeJson(field: TableField): unknown {
  const { type } = field;
  const [first, second] = childrenOf(field) as [TableField, TableField];
  if (type.kind === "primitive") return type.name;
  if (type.kind === "list") return { type: "array", elementType: typeJson(first), containsNull: !first.isRequired };
  if (type.kind === "struct") return structJson(type.fields);
  return { type: "map", keyType: typeJson(first), valueType: typeJson(second), valueContainsNull: !second.isRequired };
}

/** A field's comment, default and generating expression are left out. */
export function structJson(fields: readonly TableField[]): unknown {
  const described = fields.map((field) => ({
    name: field.name,
    type: typeJson(field),
    nullable: !field.isRequired,
    metadata: {},
  }));
  return { type: "struct", fields: described };
}
