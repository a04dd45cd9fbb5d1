// Takes records apart into columns: the reverse of assemble.ts.
import { isTree, type Tree } from "../../../model/values.ts";
import { Sink } from "../format/cursor.ts";
import { logicalType } from "../format/logical-type.ts";
import {
  type Column,
  isColumn,
  isOptional,
  isRepeated,
  isVariant,
  listParts,
  mapParts,
  quotedName,
  type SchemaNode,
} from "../format/schema.ts";
import { TYPE } from "../format/structs.ts";
import { DistinctValues, type Page, ValuesBuilder } from "../format/values.ts";
import { valueEncoder } from "../values/write-value.ts";
import { variantWriter } from "../variant/shredding.ts";

export const PAGE_BYTES = 2 ** 20;
/** What an entry costs in memory, besides its value. */
const ENTRY_BYTES = 10;
const MAX_DICTIONARY_BYTES = 2 ** 20;

/** A record that the schema cannot hold. The message completes "Row 7 …". */
export class Misfit extends Error {}

/** Whether a value that converts to the column's type may be converted. */
export type Guard = (value: unknown) => boolean;

type Shredder = (value: unknown, repetition: number) => void;

export class ColumnBuilder {
  readonly column: Column;
  #pages: Page[] = [];
  #repetitions = new Sink();
  #definitions = new Sink();
  #values = new ValuesBuilder();
  #pagedBytes = 0;

  constructor(column: Column) {
    this.column = column;
  }

  get size(): number {
    return this.#pagedBytes + this.#openBytes;
  }

  get #openBytes(): number {
    return this.#values.size + this.#definitions.length * ENTRY_BYTES;
  }

  add(repetition: number, definition: number, stored?: Uint8Array | string): void {
    if (repetition === 0 && this.#openBytes >= PAGE_BYTES) this.#endPage();
    this.#repetitions.byte(repetition);
    this.#definitions.byte(definition);
    if (typeof stored === "string") this.#values.addText(stored);
    else if (stored) this.#values.add(stored);
  }

  /** Empties the builder. */
  take(): Page[] {
    this.#endPage();
    const pages = this.#pages;
    this.#pages = [];
    this.#pagedBytes = 0;
    return (this.column.type === TYPE.bytes && withDictionary(pages)) || pages;
  }

  #endPage(): void {
    this.#pagedBytes = this.size;
    this.#pages.push({
      repetitions: this.#repetitions.written(),
      definitions: this.#definitions.written(),
      values: this.#values.finish(),
    });
    this.#repetitions = new Sink();
    this.#definitions = new Sink();
    this.#values = new ValuesBuilder();
  }
}

/** `undefined` if the values differ too much for a dictionary to pay. */
function withDictionary(pages: readonly Page[]): Page[] | undefined {
  const most = pages.reduce((sum, { values }) => sum + values.starts.length, 0) / 4;
  const dictionary = new DistinctValues();
  const indexed = pages.map((page) => ({ ...page, indices: new Uint32Array(page.values.starts.length) }));
  for (const { values, indices } of indexed) {
    for (let at = 0; at < indices.length; at++) {
      indices[at] = dictionary.indexOf(values, at);
      if (dictionary.count > most || dictionary.size > MAX_DICTIONARY_BYTES) return undefined;
    }
  }
  const values = dictionary.finish();
  return indexed.map((page) => ({ ...page, values }));
}

/**
 * Returns the function that adds a record to the builders. After a `Misfit` they are of no use.
 * With `misfits` set to `null`, a value that its column cannot hold is null instead, and an unknown field is left out.
 */
export function recordShredder(
  root: SchemaNode,
  builders: readonly ColumnBuilder[],
  guardOf: (column: Column) => Guard | undefined,
  misfits: "throw" | "null" = "throw",
): (record: Tree) => void {
  const misfit = (node: SchemaNode, type: string): Misfit =>
    new Misfit(`has a value in ${quotedName(node)} that does not fit the column's type, ${type}`);

  function absent(node: SchemaNode, repetition: number): void {
    for (const { index } of node.columns) builders[index]?.add(repetition, node.maxDefinition - 1);
  }

  function items(entry: SchemaNode, writeItem: Shredder): Shredder {
    return (given, repetition) => {
      const list = misfits === "null" ? (given ?? []) : given;
      if (!Array.isArray(list)) throw misfit(entry, "list");
      if (list.length === 0) absent(entry, repetition);
      for (let at = 0; at < list.length; at++) writeItem(list[at], at === 0 ? repetition : entry.maxRepetition);
    };
  }

  function field(node: SchemaNode): Shredder {
    if (isRepeated(node)) return items(node, present(node));
    const write = present(node);
    const holdsText = isColumn(node) ? ["text", "json", "binary"].includes(logicalType(node).kind) : isVariant(node);
    return (value, repetition) => {
      const isNull = value === null || value === undefined || (value === "" && !holdsText);
      if (isNull && isOptional(node)) absent(node, repetition);
      else write(value, repetition);
    };
  }

  function leaf(column: Column): Shredder {
    const [encode, guard, builder] = [valueEncoder(column), guardOf(column), builders[column.index] as ColumnBuilder];
    return (value, repetition) => {
      const stored = value === null || value === undefined || guard?.(value) === false ? undefined : encode(value);
      if (stored !== undefined) builder.add(repetition, column.maxDefinition, stored);
      else if (misfits === "null" && isOptional(column)) absent(column, repetition);
      else throw misfit(column, logicalType(column).kind);
    };
  }

  function struct(node: SchemaNode): Shredder {
    const fields = new Map(node.children.map((child) => [child.element.name, field(child)]));
    return (tree, repetition) => {
      if (!isTree(tree) || Array.isArray(tree)) throw misfit(node, "struct");
      for (const key of misfits === "throw" ? Object.keys(tree) : [])
        if (!fields.has(key) && tree[key] !== null && tree[key] !== undefined)
          throw new Misfit(`has a field${node.parent ? ` in ${quotedName(node)}` : ""} that the first rows lack`);
      for (const [key, write] of fields) write(Object.hasOwn(tree, key) ? tree[key] : null, repetition);
    };
  }

  function present(node: SchemaNode): Shredder {
    if (isColumn(node)) return leaf(node);
    if (isVariant(node)) {
      const [write, asStruct] = [struct(node), variantWriter(node)];
      return (value, repetition) => write(asStruct(value), repetition);
    }
    const [list, map] = [listParts(node), mapParts(node)];
    if (list) return items(list.entry, list.item === list.entry ? present(list.entry) : field(list.item));
    if (!map) return struct(node);
    if (!isColumn(map.key)) return items(map.entry, present(map.entry));
    const [key, value] = [field(map.key), field(map.value)];
    const pairs = items(map.entry, (pair, repetition) => {
      key((pair as unknown[])[0], repetition);
      value((pair as unknown[])[1], repetition);
    });
    return (tree, repetition) => {
      if (!isTree(tree) || Array.isArray(tree)) throw misfit(node, "map");
      pairs(Object.entries(tree), repetition);
    };
  }

  const write = struct(root);
  return (record) => write(record, 0);
}
