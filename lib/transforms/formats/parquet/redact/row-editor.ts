// Edits a chunk row by row, for when equal values may fare differently in different records.
import { flagLabel, Labels } from "../../../model/labels.ts";
import type { Value } from "../../../model/text-plan.ts";
import { type EditsOf, searchValues } from "../../search-values.ts";
import { type Edit, editValues, withEdits } from "../edit-pages.ts";
import type { Chunk, Group } from "../format/file.ts";
import { readPages } from "../format/read-pages.ts";
import type { Column } from "../format/schema.ts";
import { type Page, type Values, withoutDictionary } from "../format/values.ts";
import { metadataOf } from "../variant/shredding.ts";
import { type Columns, isVariantValue, stepsTo } from "./columns.ts";
import { type Cell, RecordValues } from "./record-values.ts";

const HYPHEN = 0x2d;

type StoredTest = (bytes: Buffer, start: number, end: number) => boolean;

/** Tests each entry of a dictionary once, and not the rows that use it. */
async function hasValue(chunk: Chunk, test: StoredTest): Promise<boolean> {
  let tested: Values | undefined;
  for await (const { values } of readPages(chunk, () => true)) {
    if (values === tested) continue;
    tested = values;
    const { bytes, starts, ends } = values;
    for (let at = 0; at < starts.length; at++) if (test(bytes, starts[at] as number, ends[at] as number)) return true;
  }
  return false;
}

/** Whether the plan says of any row that its siblings may change what it finds there. */
async function isChangedBySiblings(chunk: Chunk, group: Group, columns: Columns): Promise<boolean> {
  const { field } = columns.editorOf(chunk.column);
  const rows = new RecordValues(chunk, group, columns);
  try {
    for await (const page of readPages(chunk)) {
      for await (const { values } of rows.batches(page, chunk.column.maxDefinition)) {
        let siblings: Value[] = [];
        for (const value of values) {
          if (siblings[0]?.record !== value.record) siblings = [];
          if (value.field !== field) siblings.push(value);
          else if (siblings.some(({ text }) => columns.fields.plan.mayChange(value.text, text))) return true;
        }
      }
    }
    return false;
  } finally {
    await rows.close();
  }
}

/** Whether anything but a value's own text can decide what becomes of it in this chunk. Mostly nothing does. */
export async function dependsOnRecord(chunk: Chunk, group: Group, columns: Columns): Promise<boolean> {
  const { column } = chunk;
  const { fields } = columns;
  const { field, holdsText } = columns.editorOf(column);
  if (field.role === "key") return false;
  if (isVariantValue(column)) return hasValue(chunk, () => true);
  if (stepsTo(column).some((step) => typeof step !== "string")) return true;

  const isFlag: StoredTest = (bytes, start, end) =>
    bytes[start] === HYPHEN && flagLabel(bytes.toString("utf8", start, end), fields) !== undefined;
  if (holdsText && column.maxRepetition > 0 && (await hasValue(chunk, isFlag))) return true;

  const siblings = columns.siblingsOf(column);
  const isLabel: StoredTest = (bytes, start, end) => fields.isKnown(bytes.toString("utf8", start, end).trim());
  for (const sibling of siblings) {
    const mayLabel = field.half === "value" && columns.editorOf(sibling).field.half === "label";
    const test = isVariantValue(sibling) ? () => true : mayLabel && isLabel;
    if (test && (await hasValue(group.chunks[sibling.index] as Chunk, test))) return true;
  }
  const isNeeded = siblings.length > 0 && holdsText && fields.plan.needs(field).length > 0;
  return isNeeded && isChangedBySiblings(chunk, group, columns);
}

export class RowEditor {
  readonly #column: Column;
  readonly #output: Column;
  readonly #columns: Columns;
  readonly #rows: RecordValues;
  readonly #labels: Labels;
  #lastNames: { stored: readonly string[]; edited: readonly string[] } | undefined;

  constructor(chunk: Chunk, group: Group, columns: Columns, output: Column) {
    this.#column = chunk.column;
    this.#output = output;
    this.#columns = columns;
    this.#rows = new RecordValues(chunk, group, columns);
    this.#labels = new Labels(columns.fields);
  }

  /** Takes the chunk's pages in turn, and gives the same object if nothing changes. */
  readonly edit = async (given: Page): Promise<Page> => {
    const page = withoutDictionary(given);
    if (given.definitions.length === 0) return (await this.#hasMatchIn(given)) ? page : given;
    const edited = await editValues(page.values, { redact: (_, visit) => this.#visitEdits(given, visit) });
    return edited ? withEdits(page, edited, this.#output) : given;
  };

  close(): Promise<void> {
    return this.#rows.close();
  }

  /** A dictionary may hold values that no row uses. If any must go, the chunk is written anew without it. */
  async #hasMatchIn({ values }: Page): Promise<boolean> {
    const editor = this.#columns.editorOf(this.#column);
    return editor.mayChange && (await editValues(values, editor)) !== undefined;
  }

  async #visitEdits(page: Page, visit: (index: number, edit: Edit) => void): Promise<void> {
    let index = 0;
    for await (const { cells, values } of this.#rows.batches(page, this.#output.maxDefinition)) {
      const editsOf = await searchValues(values, this.#columns.fields, this.#labels);
      for (const cell of cells) {
        if ("names" in cell && cell.names !== this.#lastNames?.stored) {
          const edited = await this.#columns.variantNames(metadataOf(this.#column)).edited(cell.names);
          this.#lastNames = { stored: cell.names, edited };
        }
        const edit = this.#editOf(cell, editsOf);
        if (edit !== undefined) visit(index, edit);
        index++;
      }
    }
  }

  #editOf(cell: Cell, editsOf: EditsOf): Edit {
    const editor = this.#columns.editorOf(this.#column);
    if ("variant" in cell) return cell.variant.edit(editsOf, this.#lastNames?.edited ?? cell.names, editor);
    return editor.examines(cell.value.field) ? editor.editOf(cell.scalar, cell.value, editsOf) : undefined;
  }
}
