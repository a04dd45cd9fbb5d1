// Carries a text plan out on an Avro file. A record is cut into the values that the plan must see and the bytes between
// them. A value that is no text becomes null if something is found in it, so the schema lets each such value be null.
import { isUtf8 } from "node:buffer";
import type { Input } from "../../../api/transform.ts";
import type { Bytes } from "../../../bytes/bytes.ts";
import { type Field, type Fields, isNamedByUser } from "../../model/fields.ts";
import { Labels } from "../../model/labels.ts";
import { type Edit, type Value, withEdits } from "../../model/text-plan.ts";
import type { Editor } from "../editor.ts";
import { cellText } from "../json/values.ts";
import { isOpaqueFile, textInBytes, uniqueNames } from "../parquet/values/redaction.ts";
import { cannotExamine } from "../refusals.ts";
import { searchValues } from "../search-values.ts";
import type { Decoder, Encoder } from "./binary.ts";
import { AvroReader, writeAvro } from "./container.ts";
import { checkDepth, logicalTypeOf, readScalar } from "./read-value.ts";
import { type AvroType, branchesOf, isScalar, NULL_TYPE, type ScalarType } from "./schema.ts";

/** One stored value that the plan must see. */
interface Cell {
  value: Value;
  stored: Buffer;
  /** The index of its branch, where the output has a union here. */
  branch?: number | undefined;
  /** The index of the null that takes its place. Without one, it is text that can be edited. */
  nullBranch?: number | undefined;
  /** For a map's key, numbers it if the map has it already. */
  unique?: (key: string) => string;
}

/** Bytes to copy, a number to write, or a value. */
type Piece = Buffer | number | Cell;

/** `null` is added last, so that the other branches keep their indexes. */
function outputSchema(root: AvroType, mayBecomeNull: (type: AvroType) => boolean): AvroType {
  const records = new Map<AvroType, AvroType>();
  function inside(type: AvroType): AvroType {
    if (type.type === "array") return { ...type, items: at(type.items) };
    if (type.type === "map") return { ...type, values: at(type.values) };
    if (type.type !== "record") return type;
    if (!records.has(type)) {
      const record = { ...type };
      records.set(type, record);
      record.fields = type.fields.map((field) => ({ ...field, type: at(field.type) }));
    }
    return records.get(type) as AvroType;
  }
  function at(type: AvroType): AvroType {
    const branches = branchesOf(type).map(inside);
    if (branches.some(mayBecomeNull) && !branches.some((branch) => branch.type === "null")) branches.push(NULL_TYPE);
    return type.type === "union" || branches.length > 1 ? { type: "union", branches } : (branches[0] as AvroType);
  }
  return at(root);
}

class RecordCutter {
  readonly #editor: Editor;
  readonly #fields: Fields;
  #pieces: Piece[] = [];

  constructor(editor: Editor) {
    this.#editor = editor;
    this.#fields = editor.fields;
  }

  /** Booleans are examined only if the user names them. */
  readonly mayBecomeNull = (type: AvroType): boolean =>
    isScalar(type) &&
    type.type !== "null" &&
    type.type !== "string" &&
    (type.type !== "boolean" || this.#editor.plan.needsNames);

  cut(decoder: Decoder, schema: AvroType): Piece[] {
    this.#pieces = [];
    this.#walk(
      decoder,
      schema,
      schema.type === "record" ? this.#fields.root : this.#fields.at(["value"]),
      this.#fields.newRecord(),
      0,
    );
    return this.#pieces;
  }

  #walk(decoder: Decoder, declared: AvroType, field: Field, record: number, depth: number): void {
    decoder.countValue();
    checkDepth(depth);
    const branches = branchesOf(declared);
    const type = declared.type === "union" ? decoder.oneOf(branches) : declared;
    const branch = declared.type === "union" || this.mayBecomeNull(type) ? branches.indexOf(type) : undefined;
    if (isScalar(type)) {
      const ownNull = branches.findIndex((one) => one.type === "null");
      this.#scalar(decoder, type, { field, record }, branch, ownNull < 0 ? branches.length : ownNull);
      return;
    }
    if (branch !== undefined) this.#pieces.push(branch);
    const own = type.type === "array" ? record : this.#fields.newRecord();
    if (type.type === "record") {
      for (const inner of type.fields)
        this.#walk(decoder, inner.type, this.#fields.named(field, inner.name), own, depth + 1);
      return;
    }
    const unique = uniqueNames();
    for (let count = decoder.itemCount(); count > 0; count = decoder.itemCount()) {
      this.#pieces.push(count);
      for (let left = count; left > 0; left--)
        if (type.type === "array") this.#walk(decoder, type.items, field, own, depth + 1);
        else if (type.type === "map")
          this.#walk(decoder, type.values, this.#key(decoder, field, unique), own, depth + 1);
    }
    this.#pieces.push(0);
  }

  /** Gives the field of the key's value. */
  #key(decoder: Decoder, map: Field, unique: (key: string) => string): Field {
    const start = decoder.at;
    const text = decoder.take().toString();
    const value = { text, field: this.#fields.key, record: 0 };
    this.#pieces.push({ value, stored: decoder.bytes.subarray(start, decoder.at), unique });
    return this.#fields.named(map, text);
  }

  #scalar(
    decoder: Decoder,
    type: ScalarType,
    place: Pick<Value, "field" | "record">,
    branch: number | undefined,
    nullBranch: number,
  ): void {
    const start = decoder.at;
    const scalar = readScalar(decoder, type);
    const stored = decoder.bytes.subarray(start, decoder.at);
    if (scalar === null || (type.type === "boolean" && !isNamedByUser(place.field))) {
      if (branch !== undefined) this.#pieces.push(branch);
      this.#pieces.push(stored);
      return;
    }
    const isBytes = scalar instanceof Buffer;
    const isBinary = isBytes && (scalar.includes(0) || !isUtf8(scalar));
    const text = isBinary ? this.#textIn(scalar, place.field) : isBytes ? scalar.toString() : cellText(scalar);
    const holdsText = type.type === "string" || (type.type === "bytes" && !isBinary && !logicalTypeOf(type));
    this.#pieces.push({ value: { text, ...place }, stored, branch, nullBranch: holdsText ? undefined : nullBranch });
  }

  #textIn(bytes: Buffer, field: Field): string {
    if (!isNamedByUser(field) && !this.#editor.passesUnreadable && isOpaqueFile(bytes))
      throw cannotExamine(`its field ${JSON.stringify(field.path.join("."))} holds files, and fields does not name it`);
    return textInBytes(bytes, field);
  }
}

export async function* redactAvro(input: Input, editor: Editor): Bytes {
  const { fields, plan } = editor;
  const [cutter, labels] = [new RecordCutter(editor), new Labels(fields)];
  const file = await AvroReader.open(input.body());
  let editsOf: (value: Value) => readonly Edit[] = () => [];

  async function* searched(): AsyncIterable<Piece[][]> {
    for await (const records of file.batches((decoder) => cutter.cut(decoder, file.schema))) {
      const values = records
        .flat()
        .flatMap((piece) => (typeof piece === "object" && "value" in piece ? piece.value : []));
      editsOf = await searchValues(values, fields, labels);
      yield records;
    }
  }

  function writeCell(encoder: Encoder, { value, stored, branch, nullBranch, unique }: Cell): void {
    const edits = editsOf(value);
    if (edits.length > 0 && nullBranch !== undefined) {
      encoder.long(nullBranch);
      plan.countNulls(1);
      return;
    }
    if (branch !== undefined) encoder.long(branch);
    const edited = edits.length > 0 ? withEdits(value.text, edits) : value.text;
    const text = unique?.(edited) ?? edited;
    if (text === value.text) encoder.raw(stored);
    else encoder.sized(text);
  }

  try {
    yield* writeAvro(outputSchema(file.schema, cutter.mayBecomeNull), searched(), (encoder, pieces) => {
      for (const piece of pieces)
        if (typeof piece === "number") encoder.long(piece);
        else if ("value" in piece) writeCell(encoder, piece);
        else encoder.raw(piece);
    });
  } finally {
    await file.close();
  }
}
