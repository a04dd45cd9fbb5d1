// Carries out a text plan on a Parquet file, one column chunk at a time. A chunk is read until a page of it changes. If
// none does, it is copied with its statistics, index and bloom filter. Otherwise it is written anew without them.
//
// `columns.ts` gives each column its field. A `ColumnEditor` shows the plan each stored value by itself, so a dictionary
// is edited once. Where the rest of a record can change what becomes of a value, a `RowEditor` goes row by row instead.
import { type Bytes, inChunksOfAtLeast } from "../../../../bytes/bytes.ts";
import { Fields, isSensitive } from "../../../model/fields.ts";
import type { TextPlan } from "../../../model/text-plan.ts";
import { editValue } from "../../search-values.ts";
import { pageEditor } from "../edit-pages.ts";
import { type Chunk, type Group, ParquetFile, type Source } from "../format/file.ts";
import { FileWriter, MIN_OUTPUT_BYTES, sortingAfter } from "../format/file-writer.ts";
import { readPages } from "../format/read-pages.ts";
import { type Column, enclosingMap, isOptional, isRepeated, parseSchema } from "../format/schema.ts";
import { REPETITION } from "../format/structs.ts";
import { inSlices, type Page, withLevelsOf, withoutDictionary } from "../format/values.ts";
import { carryOver } from "../metadata/key-values.ts";
import type { Examination } from "./column-editor.ts";
import { Columns, isMapKey } from "./columns.ts";
import { keyNumberer } from "./map-keys.ts";
import { dependsOnRecord, RowEditor } from "./row-editor.ts";

type PageReader = (skipsIndices?: () => boolean) => AsyncGenerator<Page>;
type PageEditor = (page: Page) => Promise<Page>;

export async function* redactParquet(
  source: Source,
  { plan, passesUnreadable }: { plan: TextPlan; passesUnreadable: boolean },
  signal: AbortSignal,
): Bytes {
  const file = await ParquetFile.open(source, signal);
  try {
    const redaction = new Redaction(file, { fields: new Fields(plan), passesUnreadable });
    yield* inChunksOfAtLeast(redaction.write(), MIN_OUTPUT_BYTES);
  } finally {
    file.close();
  }
}

function asOptional(column: Column): Column {
  return {
    ...column,
    element: { ...column.element, repetition: REPETITION.optional },
    maxDefinition: column.maxDefinition + 1,
  };
}

class Redaction {
  readonly #file: ParquetFile;
  readonly #plan: TextPlan;
  readonly #columns: Columns;
  readonly #writer = new FileWriter();
  /** Required columns that may get nulls. */
  readonly #madeOptional = new Set<Column>();
  /** Required columns that were read ahead, and in which nothing changes. */
  readonly #unchanged = new Set<Column>();
  readonly #changed = new Set<Column>();

  constructor(file: ParquetFile, examination: Examination) {
    this.#file = file;
    this.#plan = examination.fields.plan;
    this.#columns = new Columns(file, examination);
  }

  async *write(): Bytes {
    const { footer, groups, schema: source } = this.#file;
    await this.#columns.sample();
    await this.#chooseOptional();
    const indexIfUnchanged = (index: number): number | undefined =>
      this.#changed.has(source.columns[index] as Column) ? undefined : index;
    yield this.#writer.start();
    for (const group of groups) {
      for (const chunk of group.chunks) yield* this.#writeChunk(chunk, group);
      this.#writer.endGroup(group.stored.rowCount, sortingAfter(group.stored, indexIfUnchanged));
    }
    const replaced = new Map([...this.#madeOptional].map((column) => [column.element, asOptional(column).element]));
    const schema = footer.schema.map((element) => replaced.get(element) ?? element);
    const output = parseSchema(schema);
    const keyValues = await carryOver(footer.keyValues, {
      fields: source.children.map((field, at) => ({
        source: field,
        output: output.children[at],
        hasNewValues: field.columns.some(
          (column) => this.#changed.has(column) || isSensitive(this.#columns.editorOf(column).field),
        ),
      })),
      output,
      withholds: this.#changed.size > 0,
      redact: (text, path) => editValue(text, path, this.#plan),
    });
    yield* this.#writer.finish({ ...footer, schema, keyValues });
  }

  /** By its name where that can decide, so that the files of a dataset agree. Otherwise the column is read ahead. */
  async #chooseOptional(): Promise<void> {
    for (const column of this.#file.schema.columns) {
      const { field, holdsText } = this.#columns.editorOf(column);
      if (holdsText || isOptional(column) || isRepeated(column) || isMapKey(column)) continue;
      (isSensitive(field) ? this.#madeOptional : this.#unchanged).add(column);
    }
    for (const group of this.#file.groups) {
      for (const chunk of group.chunks.filter(({ column }) => this.#unchanged.has(column))) {
        if (!(await this.#changes(chunk, group))) continue;
        this.#unchanged.delete(chunk.column);
        this.#madeOptional.add(chunk.column);
      }
    }
  }

  async #changes(chunk: Chunk, group: Group): Promise<boolean> {
    const output = asOptional(chunk.column);
    const rows = await this.#rowEditor(chunk, group, output);
    const edit = rows?.edit ?? this.#pageEditor(output, chunk);
    if (!edit) return false;
    try {
      for await (const page of pagesAs(chunk, output, rows, () => true)) if ((await edit(page)) !== page) return true;
      return false;
    } finally {
      await rows?.close();
    }
  }

  async #rowEditor(chunk: Chunk, group: Group, output: Column): Promise<RowEditor | undefined> {
    const goesByRows = await dependsOnRecord(chunk, group, this.#columns);
    return goesByRows ? new RowEditor(chunk, group, this.#columns, output) : undefined;
  }

  /** `undefined` if no value of the column can change. */
  #pageEditor(output: Column, { column }: Chunk): PageEditor | undefined {
    const redactor = this.#columns.redactorOf(column);
    return redactor && pageEditor(redactor, output);
  }

  async *#writeChunk(chunk: Chunk, group: Group): Bytes {
    const { column } = chunk;
    if (this.#unchanged.has(column)) return yield* this.#writer.copy(chunk);
    const output = this.#madeOptional.has(column) ? asOptional(column) : column;
    const rows = await this.#rowEditor(chunk, group, output);
    try {
      const edit = rows?.edit ?? this.#pageEditor(output, chunk);
      const read: PageReader = (skipsIndices) => pagesAs(chunk, output, rows, skipsIndices);
      const edited = edit && (await editedPages(read, this.#countingNulls(edit)));
      if (!edited && output === column) return yield* this.#writer.copy(chunk);
      if (edited) this.#changed.add(column);
      yield* this.#writer.write(output, this.#finished(edited ?? read(), column, rows !== undefined), chunk);
    } finally {
      await rows?.close();
    }
  }

  #countingNulls(edit: PageEditor): PageEditor {
    const valueCount = ({ indices, values }: Page): number => (indices ?? values.starts).length;
    return async (page) => {
      const edited = await edit(page);
      if (page.definitions.length > 0) this.#plan.countNulls(valueCount(page) - valueCount(edited));
      return edited;
    };
  }

  /** A chunk that was edited by rows loses its dictionary, which still holds what was replaced. */
  async *#finished(pages: AsyncIterable<Page>, column: Column, isByRows: boolean): AsyncIterable<Page> {
    const numberKeys = isMapKey(column) && this.#columns.editorOf(column).holdsText ? keyNumberer(column) : undefined;
    for await (const page of pages) {
      if (!isByRows && !enclosingMap(column)) yield page;
      else
        for (const part of isByRows ? [page] : inSlices(page, column.maxDefinition))
          yield numberKeys?.(part) ?? withoutDictionary(part);
    }
  }
}

/** The chunk's pages with the levels that `output` gives them. For a row editor, each is small enough to expand. */
async function* pagesAs(
  chunk: Chunk,
  output: Column,
  rows: RowEditor | undefined,
  skipsIndices?: () => boolean,
): AsyncGenerator<Page> {
  const { column } = chunk;
  for await (const stored of readPages(chunk, rows ? undefined : skipsIndices))
    for (const page of rows ? inSlices(stored, column.maxDefinition) : [stored])
      yield withLevelsOf(page, column, output);
}

/** `undefined` if no page changes. Those before the first change are read again, so that none need be held. */
async function editedPages(read: PageReader, edit: PageEditor): Promise<AsyncIterable<Page> | undefined> {
  let hasChanged = false;
  // As long as the dictionary stays, so do the pages that refer to it.
  const pages = read(() => !hasChanged);
  for (let unchanged = 0, next = await pages.next(); !next.done; unchanged++, next = await pages.next()) {
    const first = await edit(next.value);
    if (first === next.value) continue;
    hasChanged = true;
    return (async function* (): AsyncIterable<Page> {
      const again = read();
      for (let count = 0; count < unchanged; count++) yield (await again.next()).value;
      await again.return(undefined);
      yield first;
      for await (const page of pages) yield await edit(page);
    })();
  }
  return undefined;
}
