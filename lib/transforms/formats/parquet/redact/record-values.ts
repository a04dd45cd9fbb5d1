// A column's values as a plan sees them in a text format: each under the keys of its maps, and with the values of its
// record that may label it or tell what is in it.
import type { Field } from "../../../model/fields.ts";
import type { Value } from "../../../model/text-plan.ts";
import { BATCH_VALUES } from "../edit-pages.ts";
import type { Chunk, Group } from "../format/file.ts";
import { type Column, isScaffolding, lineage, mapParts } from "../format/schema.ts";
import type { Page } from "../format/values.ts";
import { pageReader, type Scalar } from "../values/read-value.ts";
import { metadataOf, namesReader } from "../variant/shredding.ts";
import { BATCH_BYTES } from "./column-editor.ts";
import { type Columns, isVariantValue, stepsTo } from "./columns.ts";
import { Companion } from "./companion.ts";
import { VariantCell } from "./variants.ts";

/** A batch ends with a record, unless it has grown this many times too large. */
const MAX_OVERRUN = 16;

/** One stored value of the column. */
export type Cell = { scalar: Scalar; value: Value } | { variant: VariantCell; names: readonly string[] };

export interface Batch {
  cells: Cell[];
  /** Those of the cells, and before them those of their siblings. */
  values: Value[];
}

/** An entry with at most this repetition level starts a new struct or map around the column's values. */
function recordLevel(column: Column): number {
  const nodes = lineage(column);
  const named = nodes.findLast((node) => !isScaffolding(node));
  const map = nodes.findLast((node) => mapParts(node));
  return map && named && nodes.indexOf(map) >= nodes.indexOf(named)
    ? map.maxRepetition
    : (named?.parent?.maxRepetition ?? 0);
}

export class RecordValues {
  readonly #column: Column;
  readonly #columns: Columns;
  readonly #siblings: readonly Column[];
  readonly #steps = new Map<Column, (string | Column)[]>();
  /** For each column in a variant's binary form, the column of its names. */
  readonly #metadata = new Map<Column, Column>();
  readonly #companions = new Map<Column, Companion>();
  readonly #recordLevel: number;
  readonly #read: (page: Page, at: number) => Scalar;
  readonly #namesOf = namesReader();
  #record = 0;

  constructor({ column }: Chunk, { chunks }: Group, columns: Columns) {
    this.#column = column;
    this.#columns = columns;
    this.#siblings = columns.siblingsOf(column);
    this.#recordLevel = recordLevel(column);
    this.#read = pageReader(column);
    for (const one of [column, ...this.#siblings]) {
      this.#steps.set(one, stepsTo(one));
      if (isVariantValue(one)) this.#metadata.set(one, metadataOf(one));
    }
    const keys = [...this.#steps.values()].flat().filter((step) => typeof step !== "string");
    for (const other of new Set([...keys, ...this.#metadata.values(), ...this.#siblings]))
      this.#companions.set(other, new Companion(chunks[other.index] as Chunk, column));
  }

  /** Takes the chunk's pages in turn. `maxDefinition` is the level at which the page's entries have values. */
  async *batches(page: Page, maxDefinition: number): AsyncGenerator<Batch> {
    const companions = [...this.#companions.values()];
    let batch: Batch = { cells: [], values: [] };
    let size = 0;
    let hasSiblings = false;
    for (let entry = 0, at = 0; entry < page.definitions.length; entry++) {
      const repetition = page.repetitions[entry] as number;
      const startsRecord = repetition <= this.#recordLevel;
      const fullness = Math.max(batch.values.length / BATCH_VALUES, size / BATCH_BYTES);
      if (fullness >= (startsRecord ? 1 : MAX_OVERRUN)) {
        yield batch;
        [batch, size, hasSiblings] = [{ cells: [], values: [] }, 0, false];
      }
      if (startsRecord) [this.#record, hasSiblings] = [this.#columns.fields.newRecord(), false];
      for (const companion of companions) {
        const waiting = repetition <= companion.level ? companion.advance() : undefined;
        if (waiting) await waiting;
      }
      if (page.definitions[entry] !== maxDefinition) continue;
      const first = batch.values.length;
      this.#add(batch, this.#read(page, at++), hasSiblings);
      hasSiblings = true;
      for (let index = first; index < batch.values.length; index++) size += (batch.values[index] as Value).text.length;
    }
    if (batch.cells.length > 0) yield batch;
  }

  async close(): Promise<void> {
    for (const companion of this.#companions.values()) await companion.close();
  }

  #add({ cells, values }: Batch, scalar: Scalar, hasSiblings: boolean): void {
    const column = this.#column;
    const { fields } = this.#columns;
    const field = this.#fieldOf(column);
    const names = this.#metadata.has(column) ? this.#namesFor(column) : undefined;
    const membersRecord = names ? fields.newRecord() : 0;
    for (const sibling of names || !hasSiblings ? this.#siblings : []) {
      const own = this.#fieldOf(sibling);
      const isMember = own.parent === field;
      if (isMember || !hasSiblings) this.#addSibling(values, sibling, own, isMember ? membersRecord : this.#record);
    }
    if (names) {
      const variant = new VariantCell(scalar, names, field, [this.#record, membersRecord], fields);
      cells.push({ variant, names });
      for (const value of variant.values) values.push(value);
    } else {
      const value = this.#columns.editorOf(column).valueOf(scalar, field, this.#record);
      cells.push({ scalar, value });
      values.push(value);
    }
  }

  #addSibling(values: Value[], sibling: Column, field: Field, record: number): void {
    for (const scalar of this.#valuesOf(sibling)) {
      if (!this.#metadata.has(sibling)) {
        values.push(this.#columns.editorOf(sibling).valueOf(scalar, field, record));
        continue;
      }
      const cell = new VariantCell(scalar, this.#namesFor(sibling), field, [record, record], this.#columns.fields);
      for (const value of cell.values)
        if (value.record === record && (value.field === field || value.field.half === "label")) values.push(value);
    }
  }

  #valuesOf(companion: Column): readonly Scalar[] {
    return this.#companions.get(companion)?.values ?? [];
  }

  #namesFor(column: Column): readonly string[] {
    const [metadata] = this.#valuesOf(this.#metadata.get(column) as Column);
    return metadata === undefined ? [] : this.#namesOf(metadata);
  }

  #fieldOf(column: Column): Field {
    const { fields } = this.#columns;
    const steps = this.#steps.get(column) ?? [];
    if (steps.every((step) => typeof step === "string")) return this.#columns.editorOf(column).field;
    let field = fields.root;
    for (const step of steps)
      field = fields.named(field, typeof step === "string" ? step : String(this.#valuesOf(step)[0] ?? ""));
    return field;
  }
}
