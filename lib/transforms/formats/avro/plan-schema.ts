// What a record plan makes of a schema. No value is read.
import { type Action, type Change, type Fill, NULL, type Project, type Projection } from "../../model/record-plan.ts";
import { shapeOf } from "../nested-fields.ts";
import { type AvroType, isScalar, nullable, type RecordType, type ScalarType, unionOf } from "./schema.ts";

const TEXT: AvroType = { type: "string" };

export class SchemaPlanner {
  /** Each record is planned once for an action, since it may lead back to itself. */
  readonly #planned = new Map<object, Map<RecordType, RecordType>>();

  project(record: RecordType, projection: Projection): RecordType {
    return this.#once(record, projection, () => {
      const { kept, names } = shapeOf(
        projection,
        record.fields.map(({ name }) => name),
      );
      return kept.map(({ position, action }, at) => {
        const field = record.fields[position] as RecordType["fields"][number];
        return { ...field, name: names[at] as string, type: this.#plan(field.type, action) };
      });
    });
  }

  /** The same type, in which any part of a value may be null. */
  #loosen(type: AvroType): AvroType {
    return nullable(this.#inside(type, this, (inner) => this.#loosen(inner)));
  }

  #plan(type: AvroType, action: Action): AvroType {
    if (action.kind === "copy" || type.type === "null") return type;
    if (action.kind === "null") return nullable(this.#hidden(type));
    if (isScalar(type)) return planScalar(type, action);
    if (action.kind === "project" && type.type === "record") return this.project(type, action.projection);
    // A map's values share one type whatever their keys.
    if (action.kind === "project" && type.type === "map") return { ...type, values: this.#loosen(type.values) };
    return this.#inside(type, action, (inner) => this.#plan(inner, action));
  }

  /** The same type, with no enum at any depth. */
  #hidden(type: AvroType): AvroType {
    return isScalar(type) ? withoutSymbols(type) : this.#inside(type, NULL, (inner) => this.#hidden(inner));
  }

  #inside(type: AvroType, purpose: object, change: (inner: AvroType) => AvroType): AvroType {
    if (type.type === "union") return unionOf(type.branches.map(change));
    if (type.type === "array") return { ...type, items: change(type.items) };
    if (type.type === "map") return { ...type, values: change(type.values) };
    if (type.type !== "record") return type;
    return this.#once(type, purpose, () => type.fields.map((field) => ({ ...field, type: change(field.type) })));
  }

  #once(record: RecordType, purpose: object, fieldsOf: () => RecordType["fields"]): RecordType {
    const planned = this.#planned.get(purpose) ?? new Map<RecordType, RecordType>();
    this.#planned.set(purpose, planned);
    const known = planned.get(record);
    if (known) return known;
    const result: RecordType = { ...record, fields: [] };
    planned.set(record, result);
    result.fields = fieldsOf();
    return result;
  }
}

function planScalar(type: ScalarType, action: Project | Fill | Change): AvroType {
  if (action.kind === "fill") return TEXT;
  if (action.kind === "change") return nullable(action.type === "text" ? TEXT : withoutSymbols(type));
  return nullable(action.otherwise === "copy" ? type : withoutSymbols(type));
}

/** An enum's symbols would tell of the values that are hidden. */
function withoutSymbols(type: ScalarType): AvroType {
  return type.type === "enum" ? TEXT : type;
}
