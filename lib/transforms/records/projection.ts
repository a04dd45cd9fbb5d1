// Applies `select` and `drop`.
import { membersOf } from "./json-text.ts";
import { dropper, finder } from "./names.ts";
import type { CheckedOptions } from "./options.ts";
import type { KeptRow } from "./refine.ts";
import type { Column, Fields, Source } from "./source.ts";

export class Projection {
  /** Whether records stay as they were read. */
  readonly isIdentity: boolean;
  readonly drops: (key: string) => boolean;
  readonly #select: readonly string[] | undefined;
  readonly #columns: readonly Column[];

  constructor({ table }: Source, { select, drop = [], map }: CheckedOptions) {
    this.isIdentity = !select && drop.length === 0 && !map;
    this.#columns = table?.columns ?? [];
    this.drops = dropper(drop, this.#columns);
    this.#select = select && [...new Set(select)].filter((name) => !this.drops(name));
  }

  /** The columns of a table's output, each with the position of its cell in a row. */
  tableColumns(): (Column & { index: number })[] {
    const columns = this.#columns.map((column, index) => ({ ...column, index }));
    const find = finder(columns.map(({ key }) => key));
    const selected = this.#select?.map((name) => ({ key: name, label: name, index: find(name) ?? -1 }));
    return selected ?? columns.filter(({ key }) => !this.drops(key));
  }

  /** The header for records that have the names `found`. */
  header(found: readonly string[]): readonly string[] {
    const names = found.length > 0 ? found : this.#columns.map(({ key }) => key);
    return this.#select ?? names.filter((name) => !this.drops(name));
  }

  /** Of a JSON record, or one from `map`. */
  fields({ mapped, raw }: KeptRow): Fields {
    const fields = mapped ?? membersOf(raw);
    if (!this.#select) return fields.filter(([name]) => !this.drops(name));
    const find = finder(fields.map(([name]) => name));
    return this.#select.flatMap((name): Fields => {
      const field = fields[find(name) ?? -1];
      return field ? [[name, field[1]]] : [];
    });
  }
}
