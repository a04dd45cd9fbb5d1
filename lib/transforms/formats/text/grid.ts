// A table inside another format: HTML, Markdown, or JSON's arrays of arrays. It tells each cell's field from the
// header above it or, in a table of labels and values, from the cell before it.

import { detached, type Field, type Fields } from "../../model/fields.ts";
import { hasData } from "../csv/header.ts";

const LONGEST_LABEL = 256;
const MOST_HEADINGS = 2000;
/** Titles may come before a header, but not this many. */
const HEADER_ROWS = 4;

export class Grid {
  readonly #fields: Fields;
  readonly #parent: Field;
  #columns: readonly Field[] | undefined;
  #rows = 0;
  /** Set while a header of two cells may yet prove to be a label and its value. */
  #mayBeLabelRow = false;
  /** The text of this row's cells, as far as it may name others. */
  #cells: string[] = [];
  #headings: boolean[] = [];

  constructor(fields: Fields, parent: Field, header?: readonly string[]) {
    this.#fields = fields;
    this.#parent = parent;
    if (header) this.#name(header);
  }

  startRow(): void {
    const cells = this.#cells;
    if (cells.length === 0) return;
    const isMarked = cells.every((_, column) => this.#headings[column]);
    if (isMarked && (!this.#columns || cells.length > 1)) this.#name(cells);
    else if (!this.#columns && this.#rows++ < HEADER_ROWS && this.#readsAsHeader()) {
      this.#name(cells);
      this.#mayBeLabelRow = cells.length === 2 && !this.#isLabel(cells[1] ?? "");
    }
    this.#cells = [];
    this.#headings = [];
  }

  /** The field of a cell's text, which may come in several pieces. */
  fieldOf(column: number, text: string, isHeading: boolean = false): Field {
    if (column >= MOST_HEADINGS) return this.#parent;
    const cells = this.#cells;
    const before = cells[column] ?? "";
    if (before.length < LONGEST_LABEL) cells[column] = before + text.slice(0, LONGEST_LABEL);
    this.#headings[column] = isHeading;
    if (column === 0 && this.#mayBeLabelRow && this.#isLabel(text)) {
      this.#columns = undefined;
      this.#rows = HEADER_ROWS;
    }
    const own = this.#columns?.[column];
    const label = cells[column - 1]?.trim() ?? "";
    const mayFollowLabel = !isHeading && !own?.status && (column === 1 || this.#headings[column - 1]);
    const mayBeHeading = !own && this.#rows < HEADER_ROWS && !this.#headings[column - 1];
    if (isHeading ? !own || this.#isLabel(text) : mayBeHeading && this.#isLabel(text)) return this.#fields.key;
    if (mayFollowLabel && this.#isLabel(label)) return this.#fields.named(this.#parent, label);
    return own ?? this.#fields.numbered(this.#parent, column);
  }

  #readsAsHeader(): boolean {
    const cells = Array.from(this.#cells, (cell = "") => cell);
    return !this.#headings[0] && !hasData(cells) && cells.some((cell) => this.#isLabel(cell));
  }

  #isLabel(text: string): boolean {
    return this.#fields.isKnown(text.trim());
  }

  #name(header: readonly string[]): void {
    this.#columns = Array.from(header, (name = "", column) =>
      name.trim()
        ? this.#fields.named(this.#parent, detached(name.trim()))
        : this.#fields.numbered(this.#parent, column),
    );
  }
}
