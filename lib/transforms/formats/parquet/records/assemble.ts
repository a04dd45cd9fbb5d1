// Puts rows together from their columns. A batch of rows is read from each column, and then the schema is walked
// once for each row: the levels of a node's first column say whether it is null, empty or has another item.
import { setField, type Tree } from "../../../model/values.ts";
import { checkLimit, damaged, MAX_ROW_VALUES } from "../format/errors.ts";
import type { Chunk, Group } from "../format/file.ts";
import { readPages } from "../format/read-pages.ts";
import { isColumn, isRepeated, isVariant, listParts, mapParts, type SchemaNode } from "../format/schema.ts";
import type { Page } from "../format/values.ts";
import { pageReader, type Scalar } from "../values/read-value.ts";
import { variantReader } from "../variant/shredding.ts";

const MAX_BATCH_ROWS = 1024;
const BATCH_VALUES = 2 ** 15;
const BATCH_BYTES = 2 ** 20;
/** For a batch in which every value is the longest of its dictionary. */
const EXPANDED_BYTES = 16 * 2 ** 20;

const disagreement = (): Error => damaged("the columns of a nested field disagree");

/** A column's entries for the current batch. */
class Entries {
  repetitions: number[] = [];
  definitions: number[] = [];
  values: (Scalar | null)[] = [];
  at = 0;
  readonly #pages: AsyncGenerator<Page>;
  readonly #read: (page: Page, at: number) => Scalar;
  readonly #maxDefinition: number;
  #page: Page | undefined;
  #entry = 0;
  #value = 0;

  constructor(chunk: Chunk) {
    this.#pages = readPages(chunk);
    this.#read = pageReader(chunk.column);
    this.#maxDefinition = chunk.column.maxDefinition;
  }

  /** A row may go on in the next page, so this reads up to the start of the row after. */
  async load(rowCount: number): Promise<void> {
    Object.assign(this, { repetitions: [], definitions: [], values: [], at: 0 });
    for (let missing = rowCount; ; ) {
      for (const page = this.#page; page && this.#entry < page.definitions.length; this.#entry++) {
        const repetition = page.repetitions[this.#entry] as number;
        const definition = page.definitions[this.#entry] as number;
        if (repetition === 0 && missing-- === 0) return;
        this.repetitions.push(repetition);
        this.definitions.push(definition);
        checkLimit(
          this.values.push(definition === this.#maxDefinition ? this.#read(page, this.#value++) : null),
          MAX_ROW_VALUES,
          "values in a row",
        );
      }
      this.#page = (await this.#pages.next()).value;
      this.#entry = this.#value = 0;
      if (!this.#page) return;
    }
  }

  /** The bytes of the longest value that a row may take from the dictionary. Call it after a `load`. */
  get longestEntry(): number {
    const { starts, ends } = this.#page?.indices ? this.#page.values : { starts: [], ends: [] };
    let longest = 0;
    for (let at = 0; at < starts.length; at++)
      longest = Math.max(longest, (ends[at] as number) - (starts[at] as number));
    return longest;
  }

  async close(): Promise<void> {
    await this.#pages.return(undefined);
  }
}

type Assembler = () => unknown;

function structOf(fields: readonly (readonly [string, Assembler])[]): () => Tree {
  return () => {
    const tree: Tree = {};
    for (const [key, read] of fields) setField(tree, key, read());
    return tree;
  };
}

function rowAssembler(fields: ReadonlyMap<string, SchemaNode>, columns: ReadonlyMap<number, Entries>): () => Tree {
  const entriesOf = (node: SchemaNode): [Entries, ...Entries[]] =>
    node.columns.map(({ index }) => columns.get(index)) as [Entries];

  /** Passes the one entry that each column has for an absent node. */
  function absence(node: SchemaNode): () => boolean {
    const all = entriesOf(node);
    const [lead] = all;
    return () => {
      if ((lead.definitions[lead.at] as number) >= node.maxDefinition) return false;
      for (const entries of all)
        if (!((entries.definitions[entries.at++] as number) < node.maxDefinition)) throw disagreement();
      return true;
    };
  }

  function items(entry: SchemaNode, readItem: Assembler): () => unknown[] {
    const [isAbsent, [lead]] = [absence(entry), entriesOf(entry)];
    return () => {
      const list: unknown[] = [];
      if (isAbsent()) return list;
      do list.push(readItem());
      while (lead.repetitions[lead.at] === entry.maxRepetition);
      return list;
    };
  }

  function field(node: SchemaNode): Assembler {
    if (isRepeated(node)) return items(node, present(node));
    const [isAbsent, read] = [absence(node), present(node)];
    return () => (isAbsent() ? null : read());
  }

  function present(node: SchemaNode): Assembler {
    const [entries] = entriesOf(node);
    if (isColumn(node)) return () => entries.values[entries.at++];
    const [list, map] = [listParts(node), mapParts(node)];
    if (list) return items(list.entry, list.item === list.entry ? present(list.entry) : field(list.item));
    if (!map) {
      const struct = structOf(node.children.map((child) => [child.element.name, field(child)]));
      const readVariant = isVariant(node) ? variantReader(node) : undefined;
      return readVariant ? () => readVariant(struct()) : struct;
    }
    if (!isColumn(map.key)) return items(map.entry, present(map.entry));
    const [key, value] = [field(map.key), field(map.value)];
    const pairs = items(map.entry, () => [key(), value()]);
    return () => Object.fromEntries(pairs() as [string, unknown][]);
  }

  return structOf([...fields].map(([key, node]) => [key, field(node)]));
}

/** A row group's records in batches, with the top-level fields given, under their keys. */
export async function* readRecords(
  { chunks, stored }: Group,
  fields: ReadonlyMap<string, SchemaNode>,
): AsyncIterable<Tree[]> {
  const wanted = [...fields.values()].flatMap((node) => node.columns.map(({ index }) => chunks[index] as Chunk));
  const columns = new Map(wanted.map((chunk) => [chunk.column.index, new Entries(chunk)]));
  const assemble = rowAssembler(fields, columns);
  if (chunks.length === 0) return;
  try {
    let load = 0;
    for (const { column, metadata } of wanted) {
      const entries = columns.get(column.index) as Entries;
      await entries.load(0);
      // A dictionary lets a few bytes stand for any number of long values.
      const expanded = metadata.valueCount * entries.longestEntry;
      load +=
        metadata.valueCount / BATCH_VALUES + Math.max(metadata.plainSize / BATCH_BYTES, expanded / EXPANDED_BYTES);
    }
    const batchRows = Math.max(1, Math.min(MAX_BATCH_ROWS, Math.floor(stored.rowCount / load)));
    for (let missing = stored.rowCount; missing > 0; missing -= batchRows) {
      const length = Math.min(missing, batchRows);
      for (const entries of columns.values()) await entries.load(length);
      const records = Array.from({ length }, assemble);
      for (const { at, values } of columns.values()) if (at !== values.length) throw disagreement();
      yield records;
    }
  } finally {
    for (const entries of columns.values()) await entries.close();
  }
}
