// Reads a file's rows, and decodes only the fields that a plan needs.
import {
  type FieldBounds,
  type Filter,
  needsOf,
  type RecordFilter,
  type RecordPlan,
} from "../../../model/record-plan.ts";
import { type Batch, type Column, namesOf } from "../../../model/records.ts";
import { define, type Tree } from "../../../model/values.ts";
import { filterRows } from "../../apply-plan.ts";
import { shapeOf } from "../../nested-fields.ts";
import type { Chunk, Group, ParquetFile } from "../format/file.ts";
import { isColumn, type SchemaNode } from "../format/schema.ts";
import { readRecords } from "./assemble.ts";
import { chunkBounds } from "./chunk-bounds.ts";
import { declaredColumns, Layout, ParquetRow } from "./parquet-row.ts";

/** Each field that a filter turns out to read starts the row group again. Past this many, it gets them all. */
const MAX_DISCOVERED_FIELDS = 12;

export class RowReader {
  readonly file: ParquetFile;
  readonly columns: readonly Column[];
  readonly #layout: Layout;
  /** The positions of the fields that a function has been seen to read. */
  readonly #discovered = new Set<number>();

  /** The position in the file of each row group's first row. */
  readonly #firstRows = new Map<Group, number>();

  constructor(file: ParquetFile) {
    let first = 0;
    for (const group of file.groups) {
      this.#firstRows.set(group, first);
      first += group.stored.rowCount;
    }
    this.file = file;
    this.columns = declaredColumns(file.schema);
    this.#layout = new Layout(namesOf(this.columns), file.schema);
  }

  /** The positions of the top-level fields that the paths lead into. */
  positionsOf(paths: readonly string[]): number[] {
    return paths.flatMap((path) => this.#layout.index.step(path)?.positions[0] ?? []);
  }

  /** The rows that the filter keeps, with the fields that the projection reads. */
  async *batches(
    { filter, projection }: RecordPlan,
    groups: readonly Group[] = this.file.groups,
  ): AsyncIterable<Batch> {
    const { names } = this.#layout;
    const fields = projection && shapeOf(projection, names).kept;
    const positions = fields?.flatMap(({ position, action }) => [position, ...this.positionsOf(needsOf(action))]);
    for (const group of groups) {
      const kept = filter && (await this.keptRows(group, filter));
      if (kept?.includes(1) === false) continue;
      this.#expect(group, positions ?? [...names.keys()]);
      for await (const rows of this.rows(group, positions ?? [...names.keys()], kept)) yield { rows };
    }
  }

  /** `kept` has a byte for each row of the group: 1 to keep it. */
  async *rows(group: Group, positions: readonly number[], kept?: Uint8Array): AsyncIterable<ParquetRow[]> {
    const size = group.chunks.reduce((sum, { metadata }) => sum + metadata.plainSize, 0) / group.stored.rowCount;
    let next = 0;
    for await (const records of readRecords(group, this.#fieldsAt(positions))) {
      const wanted = kept ? records.filter(() => kept[next++]) : records;
      yield wanted.map((record) => new ParquetRow(this.#layout, record, size));
    }
  }

  /** For each row of the group, 1 if the filter keeps it. Empty if its statistics rule them all out. */
  async keptRows(group: Group, filter: Filter): Promise<Uint8Array> {
    const verdicts: Uint8Array[] = [];
    if (filter.needs) {
      const bounds = filter.needs.map((path) => this.#boundsOf(group, path));
      if (filter.mayKeep?.(bounds) === false) return new Uint8Array();
      this.#expect(group, this.positionsOf(filter.needs));
      for await (const rows of this.rows(group, this.positionsOf(filter.needs))) {
        const kept = new Set(await filterRows(rows, filter));
        verdicts.push(Uint8Array.from(rows, (row) => Number(kept.has(row))));
      }
    } else while (!(await this.#filterRest(group, filter, verdicts)));
    const kept = Buffer.concat(verdicts);
    if (filter.needs && filter.isDeleted) {
      const first = this.#firstRows.get(group) as number;
      for (let at = 0; at < kept.length; at++) if (filter.isDeleted(first + at)) kept[at] = 0;
    }
    return kept;
  }

  /** Adds the verdicts on the rows that have none. Returns `false` if it stopped because more fields are needed. */
  async #filterRest(group: Group, filter: RecordFilter, verdicts: Uint8Array[]): Promise<boolean> {
    const { names } = this.#layout;
    const decoded = this.#fieldsAt([...this.#discovered]);
    this.#expect(group, [...this.#discovered]);
    const lazy = decoded.size < names.length ? new LazyRecords(names) : undefined;
    let filtered = verdicts.reduce((sum, { length }) => sum + length, 0);
    for await (const batch of readRecords(group, decoded)) {
      const records = batch.slice(filtered);
      filtered = Math.max(0, filtered - batch.length);
      const kept = new Uint8Array(records.length);
      let at = 0;
      try {
        for (; at < records.length; at++) {
          const record = this.#layout.toRecord(records[at] as Tree);
          const verdict = filter.keeps(lazy?.wrap(record) ?? record);
          kept[at] = Number(typeof verdict === "boolean" ? verdict : await verdict);
          // The function may have caught what was thrown.
          if (lazy?.lacked !== undefined) break;
        }
      } catch (error) {
        if (!lazy) throw error;
      }
      verdicts.push(kept.subarray(0, at));
      if (at === records.length) continue;
      // An error of the function's own counts only once it has had a whole, plain record.
      const lacked = this.#discovered.size < MAX_DISCOVERED_FIELDS ? lazy?.lacked : undefined;
      for (const position of lacked === undefined ? names.keys() : [names.indexOf(lacked)])
        this.#discovered.add(position);
      return false;
    }
    return true;
  }

  #boundsOf({ chunks }: Group, path: string): FieldBounds | undefined {
    const step = this.#layout.index.step(path);
    const node = step?.rest === undefined ? this.file.schema.children[step?.positions[0] ?? -1] : undefined;
    return node && isColumn(node) ? chunkBounds(chunks[node.index] as Chunk) : undefined;
  }

  #expect({ chunks }: Group, positions: readonly number[]): void {
    const columns = positions.flatMap((at) => (this.file.schema.children[at] as SchemaNode).columns);
    this.file.expect(columns.map(({ index }) => chunks[index] as Chunk));
  }

  #fieldsAt(positions: readonly number[]): Map<string, SchemaNode> {
    const inOrder = positions.toSorted((a, b) => a - b);
    return new Map(
      inOrder.map((at) => [this.#layout.names[at] as string, this.file.schema.children[at] as SchemaNode]),
    );
  }
}

/** Makes records look whole. Reading a field that is not decoded throws, as decoding cannot be awaited there. */
class LazyRecords {
  /** The field that was read and is not decoded. */
  lacked: string | undefined;
  readonly #handler: ProxyHandler<Tree>;

  constructor(names: readonly string[]) {
    const all = new Set<string | symbol>(names);
    const isLacking = (record: Tree, name: string | symbol): boolean => !Object.hasOwn(record, name) && all.has(name);
    const stop = (name: string | symbol): never => {
      this.lacked ??= name as string;
      throw new Error("This field is not decoded yet.");
    };
    this.#handler = {
      get: (record, name, receiver) => (isLacking(record, name) ? stop(name) : Reflect.get(record, name, receiver)),
      set: define,
      // Refused, so that the function is run again on a plain record.
      deleteProperty: () => false,
      has: (record, name) => all.has(name) || Reflect.has(record, name),
      ownKeys: (record) => [...new Set([...names, ...Reflect.ownKeys(record)])],
      getOwnPropertyDescriptor: (record, name) =>
        isLacking(record, name)
          ? { get: () => stop(name), enumerable: true, configurable: true }
          : Reflect.getOwnPropertyDescriptor(record, name),
    };
  }

  wrap(record: Tree): Tree {
    return new Proxy(record, this.#handler);
  }
}
