// Reads one column in step with another, for what the other's values need from their records.
import { checkLimit, damaged, MAX_ROW_VALUES } from "../format/errors.ts";
import type { Chunk } from "../format/file.ts";
import { readPages } from "../format/read-pages.ts";
import { type Column, lineage } from "../format/schema.ts";
import type { Page } from "../format/values.ts";
import { pageReader, type Scalar } from "../values/read-value.ts";

/** Its values come in groups, one for each instance of the innermost field that holds both columns. */
export class Companion {
  readonly column: Column;
  /** An entry of either column starts a group if its repetition level is at most this. */
  readonly level: number;
  /** The group that the other column has reached. */
  values: readonly Scalar[] = [];
  readonly #pages: AsyncGenerator<Page>;
  readonly #read: (page: Page, at: number) => Scalar;
  #page: Page | undefined;
  #entry = 0;
  #value = 0;

  constructor(chunk: Chunk, other: Column) {
    const above = new Set(lineage(other));
    this.column = chunk.column;
    this.level = lineage(chunk.column).findLast((node) => above.has(node))?.maxRepetition ?? 0;
    this.#pages = readPages(chunk);
    this.#read = pageReader(chunk.column);
  }

  /** Moves to the next group. It gives a promise only if it must wait for a page, since most calls need none. */
  advance(): Promise<void> | undefined {
    const group: Scalar[] = [];
    const hasStarted = this.#entry < (this.#page?.definitions.length ?? 0);
    this.values = group;
    return this.#fill(group, false) ? undefined : this.#fillFromNextPages(group, hasStarted);
  }

  async close(): Promise<void> {
    await this.#pages.return(undefined);
  }

  /** Returns whether the group ended in this page. */
  #fill(group: Scalar[], hasStarted: boolean): boolean {
    const page = this.#page;
    for (let isFirst = !hasStarted; page && this.#entry < page.definitions.length; isFirst = false) {
      if (!isFirst && (page.repetitions[this.#entry] as number) <= this.level) return true;
      if (page.definitions[this.#entry++] !== this.column.maxDefinition) continue;
      checkLimit(group.push(this.#read(page, this.#value++)), MAX_ROW_VALUES, "values in a row");
    }
    return false;
  }

  async #fillFromNextPages(group: Scalar[], hasStartedBefore: boolean): Promise<void> {
    for (let hasStarted = hasStartedBefore; ; hasStarted ||= this.#entry > 0) {
      this.#page = (await this.#pages.next()).value;
      this.#entry = this.#value = 0;
      if (!this.#page && !hasStarted) throw damaged("the columns of a nested field disagree");
      if (!this.#page || this.#fill(group, hasStarted)) return;
    }
  }
}
