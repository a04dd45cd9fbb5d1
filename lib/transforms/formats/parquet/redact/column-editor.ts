// Shows a column's values to a plan, each by itself, and says what becomes of them.
import { isAscii } from "node:buffer";
import { detached, type Field, type Fields, isNamedByUser } from "../../../model/fields.ts";
import { type Fill, type Value, withEdits } from "../../../model/text-plan.ts";
import { type EditsOf, searchValues } from "../../search-values.ts";
import { BATCH_VALUES, type Edit, type Edited, type Redactor } from "../edit-pages.ts";
import { Filler } from "../filler.ts";
import { refusal } from "../format/errors.ts";
import { type LogicalType, logicalType } from "../format/logical-type.ts";
import { type Column, isOptional, quotedName } from "../format/schema.ts";
import { TYPE } from "../format/structs.ts";
import { type Page, pick, type Values } from "../format/values.ts";
import { type Reader, type Scalar, valueReader } from "../values/read-value.ts";
import { isOpaqueFile, OPAQUE_START_BYTES, textInBytes } from "../values/redaction.ts";
import { inertTest, isInertByType } from "./inert.ts";

export const BATCH_BYTES = 4 * 2 ** 20;
/** The samples of all columns are held at once. */
const LONGEST_SAMPLED = 256;

export interface Examination {
  fields: Fields;
  /** Whether files inside binary values may leave unexamined. */
  passesUnreadable: boolean;
}

/** Whether a value of a type for bytes holds something other than text. */
export function isBinary(scalar: Scalar): boolean {
  return typeof scalar !== "string" || scalar.includes("\0");
}

/** The text that a CSV would have. Bytes give the text in them. */
export function textOf(scalar: Scalar, field: Field, isOfBytes: boolean): string {
  if (!isOfBytes || !isBinary(scalar)) return typeof scalar === "object" ? scalar.toString("latin1") : String(scalar);
  return textInBytes(Buffer.from(scalar as string | Buffer), field);
}

export class ColumnEditor implements Redactor {
  readonly column: Column;
  readonly field: Field;
  readonly read: Reader<Scalar>;
  /** Whether a replacement can be stored in the column. If not, a value that changes becomes null. */
  readonly holdsText: boolean;
  readonly sampled: string[] = [];
  readonly #examination: Examination;
  readonly #kind: LogicalType["kind"];
  #filler: Filler | undefined;

  constructor(column: Column, field: Field, examination: Examination, isGeometry: boolean = false) {
    this.column = column;
    this.field = field;
    this.read = valueReader(column);
    this.#examination = examination;
    this.#kind = logicalType(column).kind;
    this.holdsText = column.type === TYPE.bytes && this.#kind !== "decimal" && !isGeometry;
  }

  /** Whether a value can change if it is seen without its record. Ask once the plan has its samples. */
  get mayChange(): boolean {
    return this.examines(this.field) && !isInertByType(this.column, this.#examination.fields.plan.inert(this.field));
  }

  get wantsSample(): boolean {
    const { sampleSize } = this.#examination.fields.plan;
    return this.examines(this.field) && !isNamedByUser(this.field) && this.sampled.length < sampleSize;
  }

  /** Booleans are examined only if the user names them. */
  examines(field: Field): boolean {
    return isNamedByUser(field) ? field.status !== "kept" : this.#kind !== "boolean";
  }

  /** Takes the page's values for its sample, in order, as long as it wants any. */
  sample({ values: { bytes, starts, ends }, indices }: Page): void {
    const blank = new Set<number>();
    for (let at = 0; at < (indices ?? starts).length && this.wantsSample; at++) {
      const index = indices ? (indices[at] as number) : at;
      if (blank.has(index)) continue;
      const { text } = this.valueOf(this.read(bytes, starts[index] as number, ends[index] as number), this.field, 0);
      if (text.trim() !== "") this.sampled.push(detached(text.slice(0, LONGEST_SAMPLED)));
      else if (indices) blank.add(index);
    }
  }

  valueOf(scalar: Scalar, field: Field, record: number): Value {
    return { text: textOf(scalar, field, this.#kind === "binary"), field, record, matches: undefined };
  }

  /** What becomes of a value that the plan has searched. */
  editOf(scalar: Scalar, value: Value, editsOf: EditsOf): Edit {
    const edits = editsOf(value);
    const text = edits.length > 0 ? withEdits(value.text, edits) : value.text;
    if (text === value.text) {
      if (this.#kind === "binary") this.checkReadable(scalar, value.field);
      return undefined;
    }
    if (!this.holdsText || (this.#kind === "binary" && isBinary(scalar) && isOptional(this.column))) return null;
    return this.#kind === "json" && !isJson(text) ? JSON.stringify(text) : text;
  }

  checkReadable(bytes: Scalar, field: Field): void {
    if (this.#examination.passesUnreadable || field.status === "kept") return;
    const start = typeof bytes === "string" ? Buffer.from(bytes.slice(0, OPAQUE_START_BYTES)) : (bytes as Buffer);
    if (!isOpaqueFile(start)) return;
    throw refusal(
      `The Parquet column ${quotedName(this.column)} holds compressed files or images, which cannot be examined. Name it in fields, or set unreadable to "pass".`,
    );
  }

  filled(values: Values): Edited | undefined {
    const fill = this.#kind === "text" && this.#examination.fields.plan.fill(this.field);
    if (fill && !fill.takes) this.#filler ??= new Filler(fill);
    return this.#filler?.edit(values);
  }

  async redact(values: Values, visit: (index: number, edit: Edit) => void): Promise<void> {
    const isInert = inertTest(this.column, this.#examination.fields.plan.inert(this.field), values.bytes);
    if (!isInert) return this.#search(values, visit);
    const others: number[] = [];
    const { starts, ends } = values;
    for (let index = 0; index < starts.length; index++)
      if (!isInert(starts[index] as number, ends[index] as number)) others.push(index);
    const picked = { ...pick(values, Uint32Array.from(others)), isInOrder: values.isInOrder === true };
    await this.#search(picked, (at, edit) => visit(others[at] as number, edit));
  }

  async #search(values: Values, visit: (index: number, edit: Edit) => void): Promise<void> {
    const { fields } = this.#examination;
    const fill = this.#kind === "text" ? fields.plan.fill(this.field) : undefined;
    for (let first = 0; first < values.starts.length; ) {
      const scalars = this.#scalars(values, first, batchEnd(values, first));
      const batch = scalars.map((scalar) =>
        typeof scalar === "string" && fill?.takes?.(scalar) ? undefined : this.valueOf(scalar, this.field, 0),
      );
      const searched = batch.filter((value) => value !== undefined);
      fill?.count(batch.length - searched.length);
      // Values that are seen without their records label nothing.
      const editsOf = await searchValues(searched, fields, null);
      for (let at = 0; at < batch.length; at++) {
        const [scalar, value] = [scalars[at] as Scalar, batch[at]];
        const edit = value ? this.editOf(scalar, value, editsOf) : fillOf(scalar as string, fill as Fill);
        if (edit !== undefined) visit(first + at, edit);
      }
      first += batch.length;
    }
  }

  #scalars({ bytes, starts, ends, isInOrder }: Values, first: number, end: number): Scalar[] {
    const scalars: Scalar[] = [];
    const offset = starts[first] as number;
    // Decoding is a native call that costs more than a short value. Where it can be, it is done once for all.
    const whole = this.#kind === "text" && isInOrder ? bytes.subarray(offset, ends[end - 1]) : undefined;
    if (whole && isAscii(whole)) {
      const text = whole.toString("latin1");
      for (let index = first; index < end; index++)
        scalars.push(text.slice((starts[index] as number) - offset, (ends[index] as number) - offset));
      return scalars;
    }
    for (let index = first; index < end; index++)
      scalars.push(this.read(bytes, starts[index] as number, ends[index] as number));
    return scalars;
  }
}

function fillOf(text: string, fill: Fill): Edit {
  const filled = fill.isPerCharacter ? fill.text.repeat(text.length) : fill.text;
  return filled === text ? undefined : filled;
}

function batchEnd({ starts, ends }: Values, first: number): number {
  const last = Math.min(first + BATCH_VALUES, starts.length);
  let end = first;
  for (let size = 0; end < last && size < BATCH_BYTES; end++) size += (ends[end] as number) - (starts[end] as number);
  return end;
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
