// Shows a plan the parts of a variant that are in its binary form, as it would see them in a struct.
import type { Field, Fields } from "../../../model/fields.ts";
import { type Value, withEdits } from "../../../model/text-plan.ts";
import { type EditsOf, searchValues } from "../../search-values.ts";
import type { Edit, Redactor } from "../edit-pages.ts";
import type { SchemaNode } from "../format/schema.ts";
import { type Values, valueAt } from "../format/values.ts";
import type { Scalar } from "../values/read-value.ts";
import { uniqueNames } from "../values/redaction.ts";
import {
  PRIMITIVE,
  type Primitive,
  primitive,
  readNames,
  readVariant,
  type Variant,
  writeNames,
  writeVariant,
} from "../variant/encoding.ts";
import { scalarOf } from "../variant/scalars.ts";
import { bytesOfScalar, shreddedNames } from "../variant/shredding.ts";
import { type ColumnEditor, isBinary, textOf } from "./column-editor.ts";

const MAX_CACHED_NAMES = 100_000;

/** Edits a variant's column of metadata. Its names are searched as the keys of a map are. */
export class VariantNames implements Redactor {
  readonly #editor: ColumnEditor;
  readonly #fields: Fields;
  /** These are the names of columns too, and readers need the two to agree. */
  readonly #shredded: ReadonlySet<string>;
  readonly #edited = new Map<string, string>();

  constructor(metadata: ColumnEditor, fields: Fields) {
    this.#editor = metadata;
    this.#fields = fields;
    this.#shredded = new Set(shreddedNames(metadata.column.parent as SchemaNode));
  }

  /** The names as the output has them: the same array if none changes. */
  async edited(names: readonly string[]): Promise<readonly string[]> {
    const { field } = this.#editor;
    if (field.status === "kept") return names;
    if (this.#edited.size > MAX_CACHED_NAMES) this.#edited.clear();
    const fresh = new Set(names.filter((name) => !this.#edited.has(name) && !this.#shredded.has(name)));
    if (fresh.size > 0) {
      const values = [...fresh].map((text) => ({ text, field, record: 0 }));
      const editsOf = await searchValues(values, this.#fields, null);
      for (const value of values) this.#edited.set(value.text, withEdits(value.text, editsOf(value)));
    }
    const edited = names.map((name) => this.#edited.get(name) ?? name);
    const kept = names.filter((name, at) => name === edited[at]);
    if (kept.length === names.length) return names;
    const unique = uniqueNames(kept);
    return edited.map((name, at) => (name === names[at] ? name : unique(name)));
  }

  async redact(values: Values, visit: (index: number, edit: Edit) => void): Promise<void> {
    for (let index = 0; index < values.starts.length; index++) {
      const names = readNames(valueAt(values, index));
      const edited = await this.edited(names);
      if (edited !== names) visit(index, writeNames(edited));
    }
  }
}

interface Leaf {
  stored: Primitive;
  scalar: Scalar;
  value: Value;
}

/** One stored value of a variant. */
export class VariantCell {
  readonly #variant: Variant;
  readonly #names: readonly string[];
  readonly #fields: Fields;
  readonly #leaves: Leaf[] = [];
  readonly #usedIds = new Set<number>();

  /** `records` are those of the object that holds it, and of its own members if it is an object. */
  constructor(stored: Scalar, names: readonly string[], field: Field, records: [number, number], fields: Fields) {
    this.#variant = readVariant(bytesOfScalar(stored), names);
    this.#names = names;
    this.#fields = fields;
    this.#collect(this.#variant, field, ...records);
  }

  get values(): Value[] {
    return this.#leaves.map(({ value }) => value);
  }

  /** Its new bytes, if anything in it changes. What is not text becomes null, as it does in a column. */
  edit(editsOf: EditsOf, editedNames: readonly string[], editor: ColumnEditor): Buffer | undefined {
    // A new name may change the order of an object's members.
    let isChanged = [...this.#usedIds].some((id) => editedNames[id] !== this.#names[id]);
    for (const { stored, scalar, value } of this.#leaves) {
      if (typeof scalar === "boolean" && value.field.status !== "protected") continue;
      const text = withEdits(value.text, editsOf(value));
      if (text === value.text) {
        if (stored.type === PRIMITIVE.binary) editor.checkReadable(scalar, value.field);
        continue;
      }
      const holdsText = stored.type === PRIMITIVE.string || (stored.type === PRIMITIVE.binary && !isBinary(scalar));
      Object.assign(stored, holdsText ? primitive(stored.type, Buffer.from(text)) : primitive(PRIMITIVE.null));
      if (!holdsText) this.#fields.plan.countNulls(1);
      isChanged = true;
    }
    return isChanged ? writeVariant(this.#variant, editedNames) : undefined;
  }

  #collect(variant: Variant, field: Field, record: number, membersRecord?: number): void {
    if (variant.kind === "array") for (const item of variant.items) this.#collect(item, field, record);
    else if (variant.kind === "object") {
      const own = membersRecord ?? this.#fields.newRecord();
      for (const { id, value } of variant.members) {
        this.#usedIds.add(id);
        this.#collect(value, this.#fields.named(field, this.#names[id] as string), own);
      }
    } else {
      const scalar = scalarOf(variant);
      if (scalar === null) return;
      const text = textOf(scalar, field, variant.type === PRIMITIVE.binary);
      this.#leaves.push({ stored: variant, scalar, value: { text, field, record, matches: undefined } });
    }
  }
}
