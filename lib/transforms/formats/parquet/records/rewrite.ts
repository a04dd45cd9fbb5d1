// Carries a plan out a column at a time. A chunk that keeps its values and its rows is copied without being decoded.
// Without a filter, the output is laid out from the source's footer: a kept chunk is a range of the source, and a
// changed one has a slot (slot.ts) or, where nothing bounds its values, is made once to be measured.
// A chunk that changes or loses rows gets new pages (repaginate.ts), since the source's would tell of what is hidden.
import { literal, type Segment, type Segments, type Wanted } from "../../../../api/segments.ts";
import type { Bytes } from "../../../../bytes/bytes.ts";
import { unreadable } from "../../../model/errors.ts";
import { type KeptField, needsOf, type RecordPlan } from "../../../model/record-plan.ts";
import { namesOf } from "../../../model/records.ts";
import { ValueEditor } from "../../apply-actions.ts";
import type { Chunk, Group } from "../format/file.ts";
import { FileWriter, sortingAfter } from "../format/file-writer.ts";
import { hasExactFooter, hasTrueSizes } from "../format/footer-trust.ts";
import { readPages } from "../format/read-pages.ts";
import { type Column, lineage, parseSchema, type SchemaNode } from "../format/schema.ts";
import type { Footer, SchemaElement } from "../format/structs.ts";
import type { Page } from "../format/values.ts";
import { carryOver, mayHaveCategorical } from "../metadata/key-values.ts";
import { columnPages, hasOwnDictionary, isAllNull, masksText } from "./column-pages.ts";
import { type Planned, type PlannedColumn, planFields } from "./plan-schema.ts";
import type { RowReader } from "./read-rows.ts";
import { repaginate } from "./repaginate.ts";
import { ColumnBuilder, PAGE_BYTES, recordShredder } from "./shred.ts";
import { Slot } from "./slot.ts";

/** A top-level field of the output. */
type Field = Planned & KeptField & { output: SchemaNode };

type Pages = AsyncIterable<Page>;

/** What is made in one go in each row group: a column, or all of a field whose values must be put together as rows. */
interface Part {
  field: Field;
  /** `undefined` for a whole field. */
  planned: PlannedColumn | undefined;
  /** Its first column. */
  output: Column;
}

function partsOf(field: Field): Part[] {
  const needsRows = field.dependsOnKeys || needsOf(field.action).length > 0;
  const columns = needsRows ? [undefined] : field.columns;
  return columns.map((planned, at) => ({ field, planned, output: field.output.columns[at] as Column }));
}

function isCopied({ columns, keepsShape }: Field): boolean {
  return keepsShape && columns.every(({ action }) => action.kind === "copy");
}

export class Rewrite implements Segments {
  readonly isLaidOutByFooter: boolean;
  readonly #reader: RowReader;
  readonly #filter: RecordPlan["filter"];
  /** Whether the output must tell nothing of rows that are hidden, in this file or in others. */
  readonly #hidesRows: boolean;
  readonly #mayPad: boolean;
  readonly #schema: SchemaElement[];
  readonly #root: SchemaNode;
  readonly #fields: Field[];
  readonly #parts: Part[];
  /** For each source column whose values stay, its index in the output. */
  readonly #copies: ReadonlyMap<number, number>;

  constructor(reader: RowReader, { filter, projection, mayPad = false, hidesOtherFiles }: RecordPlan) {
    const { schema } = reader.file;
    const names = namesOf(reader.columns);
    const fields = planFields(schema, names, projection);
    if (fields.length === 0 && names.length > 0) throw unreadable("No column is left, and a Parquet file needs one.");
    this.#reader = reader;
    this.#filter = filter;
    // pyarrow gives each partition's file the categories of the whole table.
    const positions = fields.map(({ position }) => position);
    const tellsOfOtherFiles = hidesOtherFiles === true && mayHaveCategorical(reader.file.footer, positions);
    this.#hidesRows = filter !== undefined || tellsOfOtherFiles;
    this.isLaidOutByFooter = !this.#hidesRows && (mayPad ? hasTrueSizes(reader.file) : hasExactFooter(reader.file));
    this.#mayPad = mayPad && this.isLaidOutByFooter;
    this.#schema = [{ ...schema.element, childCount: fields.length }, ...fields.flatMap(({ elements }) => elements)];
    this.#root = parseSchema(this.#schema);
    this.#fields = fields.map((field, at) => ({ ...field, output: this.#root.children[at] as SchemaNode }));
    this.#parts = this.#fields.flatMap(partsOf);
    const columns = fields.flatMap((field) => field.columns);
    this.#copies = new Map(
      columns.flatMap(({ source, action }, at) => (action.kind === "copy" ? [[source.index, at]] : [])),
    );
  }

  async *all(wanted: Wanted): AsyncIterable<Segment> {
    const { file } = this.#reader;
    const writer = new FileWriter();
    yield literal(writer.start());
    for (const [index, group] of file.groups.entries()) {
      const verdicts = this.#filter && (await this.#reader.keptRows(group, this.#filter));
      const rowCount = verdicts?.reduce((sum, flag) => sum + flag, 0) ?? group.stored.rowCount;
      if (verdicts && rowCount === 0) continue;
      const kept = rowCount < group.stored.rowCount ? verdicts : undefined;
      const read = (part: Part): boolean => wanted === "whole" || !(this.#isPlaced(part) || this.#slot(part, group));
      file.expect(this.#parts.filter(read).flatMap((part) => this.#chunksFor(part, group)));
      for (const [at, part] of this.#parts.entries()) yield this.#segment(writer, part, group, kept, `${index} ${at}`);
      writer.endGroup(
        rowCount,
        sortingAfter(group.stored, (column) => this.#copies.get(column)),
      );
    }
    const described = { schema: this.#schema, columnOrders: this.#columnOrders(), keyValues: await this.#keyValues() };
    yield* writer.lastSegments({ ...file.footer, ...described }, wanted);
  }

  make(name: string): Bytes {
    const { file } = this.#reader;
    const [index, at] = name.split(" ").map(Number) as [number, number];
    const [group, part] = [file.groups[index] as Group, this.#parts[at] as Part];
    file.expect(this.#chunksFor(part, group));
    return this.#segment(new FileWriter(), part, group, undefined, name).bytes();
  }

  #segment(writer: FileWriter, part: Part, group: Group, kept: Uint8Array | undefined, name: string): Segment {
    const { field, planned, output } = part;
    const slot = this.#slot(part, group);
    if (slot) writer.reserve(slot.metadata);
    const size = slot?.metadata.storedSize;
    if (!planned) {
      const columns = (): Pages[] => this.#pagesByRow(field, group, kept);
      async function* written(): Bytes {
        for (const [at, pages] of columns().entries()) yield* writer.write(field.output.columns[at] as Column, pages);
      }
      return { kind: "made", name, size, bytes: slot ? () => slot.fill(columns()[0] as Pages) : written };
    }
    const chunk = group.chunks[planned.source.index] as Chunk;
    const pages = (): Pages => columnPages(chunk, planned, output, kept);
    if (slot) return { kind: "made", name, size, bytes: () => slot.fill(slot.isConstant ? readPages(chunk) : pages()) };
    const path = lineage(output).map(({ element }) => element.name);
    const renamed = { ...chunk, metadata: { ...chunk.metadata, path } };
    if (this.#isPlaced(part)) return writer.place(renamed);
    const hidesRows = this.#hidesRows;
    const isUnchanged = planned.action.kind === "copy" && !kept;
    // Where every row stays, masks show the lengths that the source's pages would tell of.
    const keepsPages = !hidesRows && masksText(planned);
    async function* bytes(): Bytes {
      // A dictionary must not tell of the hidden rows of other row groups or files.
      if (isUnchanged && (!hidesRows || (await hasOwnDictionary(chunk)))) yield* writer.copy(renamed);
      else yield* writer.write(output, keepsPages ? pages() : repaginate(pages(), output));
    }
    return { kind: "made", name, bytes };
  }

  /** Whether the part is a range of the source. */
  #isPlaced({ planned }: Part): boolean {
    return this.isLaidOutByFooter && planned?.action.kind === "copy";
  }

  #slot({ field, planned, output }: Part, group: Group): Slot | undefined {
    const only = planned ?? (field.columns.length === 1 && !field.dependsOnKeys ? field.columns[0] : undefined);
    if (!only || !this.#mayPad) return undefined;
    const { valueCount } = (group.chunks[only.source.index] as Chunk).metadata;
    return Slot.of(only.action, only.source, output, valueCount);
  }

  /** The chunks that the part is made from. */
  #chunksFor({ field, planned }: Part, { chunks }: Group): Chunk[] {
    const { children } = this.#reader.file.schema;
    const positions = [field.position, ...this.#reader.positionsOf(needsOf(field.action))];
    const columns = planned ? [planned.source] : positions.flatMap((at) => (children[at] as SchemaNode).columns);
    return planned && isAllNull(planned) ? [] : columns.map(({ index }) => chunks[index] as Chunk);
  }

  /** The field's first column is given as it is made. Any others are held until that has ended. */
  #pagesByRow({ position, action, elements, output }: Field, group: Group, kept: Uint8Array | undefined): Pages[] {
    const root = parseSchema([{ name: "", childCount: 1 }, ...elements]);
    const builders = root.columns.map((column) => new ColumnBuilder(column));
    const shred = recordShredder(root, builders, () => undefined, "null");
    const batches = this.#reader.rows(group, [position, ...this.#reader.positionsOf(needsOf(action))], kept);
    async function* pages(builder: ColumnBuilder, at: number): Pages {
      for await (const rows of at === 0 ? batches : []) {
        const values = await ValueEditor.run((editor) =>
          rows.map((row) => editor.apply(row.value(position), action, row)),
        );
        for (const value of values) {
          shred({ [output.element.name]: value });
          if (builder.size >= PAGE_BYTES) yield* builder.take();
        }
      }
      yield* builder.take();
    }
    return builders.map(pages);
  }

  #columnOrders(): Footer["columnOrders"] {
    const orders = this.#reader.file.footer.columnOrders;
    const columns = this.#fields.flatMap((field) => field.columns);
    return (
      orders &&
      columns.map(({ source, action }) => (action.kind === "copy" ? (orders[source.index] ?? {}) : { byType: {} }))
    );
  }

  #keyValues(): Promise<Footer["keyValues"]> {
    const { footer, schema } = this.#reader.file;
    const byPosition = new Map(this.#fields.map((field) => [field.position, field]));
    const fields = schema.children.map((source, position) => {
      const field = byPosition.get(position);
      // After a filter, an enum's categories would tell of the rows that are left out.
      const hasNewValues = this.#hidesRows || !field || !isCopied(field);
      const origins = field?.keepsShape === false ? field.columns.map((column) => column.source) : undefined;
      return { source, output: field?.output, hasNewValues, origins };
    });
    const withholds = fields.some(({ hasNewValues }) => hasNewValues);
    return carryOver(footer.keyValues, {
      fields,
      output: this.#root,
      withholds,
      dropsRows: this.#hidesRows,
    });
  }
}
