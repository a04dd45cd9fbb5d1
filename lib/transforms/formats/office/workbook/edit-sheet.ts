// Edits one sheet's cells. A cell that changes becomes a string of its own and keeps its style. A formula stays.
import type { Bytes } from "../../../../bytes/bytes.ts";
import type { Field } from "../../../model/fields.ts";
import { Labels, mayBeBound } from "../../../model/labels.ts";
import { type Edit, withEdits } from "../../../model/text-plan.ts";
import { escapeCodes, type Markup, runOf } from "../markup.ts";
import { Search } from "../search.ts";
import {
  childOf,
  childrenOf,
  DECLARATION,
  type Element,
  nameLike,
  newElement,
  removeChildren,
  textOf,
  writeXml,
} from "../xml.ts";
import { type Area, areaOf, cellArea, MAX_COLUMNS, overlap } from "./area.ts";
import { addFormula, areasRead } from "./formulas.ts";
import type { Layout } from "./layout.ts";
import type { WorkbookNames } from "./names.ts";
import type { Results } from "./results.ts";
import { type Cell, type Row, type SheetBatch, textElements, type Workbook } from "./workbook.ts";

/** What the sheets of one workbook share. */
export interface Book {
  workbook: Workbook;
  names: WorkbookNames;
  results: Results;
  /** For each shared string, what became of the cells that had it. */
  strings: Uint8Array;
}

export const STRING_UNSEEN = 0;
const STRING_REPLACED = 1;
export const STRING_KEPT = 2;

const PLAIN_ATTRIBUTES = /^(?:r|s|t|spans|ht|customHeight|x14ac:dyDescent)$/;

export class SheetEditor {
  /** Its name in lower case. */
  readonly name: string;
  readonly layout: Layout;
  readonly #book: Book;
  /** The formulas whose results were replaced whole, so that nothing is left in them to give away. */
  readonly #replacedResults = new Set<number>();

  constructor(name: string, layout: Layout, book: Book) {
    this.name = name.toLowerCase();
    this.layout = layout;
    this.#book = book;
  }

  /** `editMarkup` searches all that is no cell. */
  async *edit(
    batches: AsyncIterable<SheetBatch>,
    editMarkup: (visit: (markup: Markup) => void) => Promise<void>,
  ): Bytes {
    const { fields } = this.layout;
    const labels = new Labels(fields);
    yield Buffer.from(DECLARATION);
    for await (const { elements, rows } of batches) {
      const search = new Search(fields, labels);
      const constants = new Search(fields);
      for (const row of rows) this.#addRow(row, search, constants);
      await search.run();
      await constants.run();
      for (const { cells } of rows)
        for (const { shared } of cells) if (shared >= 0) this.#book.strings[shared] = STRING_KEPT;
      await editMarkup((markup) => {
        markup.visit(elements.filter(({ local }) => local !== "row"));
        addExtras(rows, markup);
      });
      yield Buffer.from(writeXml(elements));
    }
  }

  /** The edited sheet again, without the results of the formulas in those areas. */
  async *withoutResults(batches: AsyncIterable<Element[]>, stale: readonly Area[]): Bytes {
    /** An array formula fills cells that have no formula of their own. */
    let arrays: Area[] = [];
    yield Buffer.from(DECLARATION);
    const { workbook } = this.#book;
    for await (const { elements, rows } of workbook.withRows(batches)) {
      for (const { number, cells } of rows) {
        arrays = arrays.filter(({ bottom }) => bottom >= number);
        for (const { element, column } of cells) {
          const formula = childOf(element, "f");
          const { t, ref } = formula?.attributes ?? {};
          const cell = cellArea(this.name, number, column);
          const isIn = (area: Area): boolean => overlap(area, cell);
          if (!(formula ? stale : arrays).some(isIn)) continue;
          if (ref?.includes(":") && t !== "shared") arrays.push(areaOf(this.name, ref));
          if (this.#replacedResults.has(number * MAX_COLUMNS + column)) continue;
          removeChildren(element, ({ local }) => local === "v" || local === "is");
          delete element.attributes.t;
        }
      }
      yield Buffer.from(writeXml(elements));
    }
  }

  #addRow({ number, cells }: Row, search: Search, constants: Search): void {
    const record = search.fields.newRecord();
    let before = "";
    for (const cell of cells) {
      const { element, column, text } = cell;
      const field = this.layout.fieldAt(number, column, before);
      const isIgnored = field.notes.ignores(text) && !mayBeBound(text, field, before, search.fields);
      before = text;
      const formula = childOf(element, "f");
      if (formula) this.#addFormula(formula, cellArea(this.name, number, column), field, constants);
      if (text === "") continue;
      if (this.layout.isTableHeader(number, column) && this.#book.names.isColumn(text)) {
        const name = this.#book.names.renamed.column.get(text.toLowerCase());
        if (name !== undefined) this.#write(cell, number, [{ start: 0, end: text.length, text: name }], undefined);
      } else if (!isIgnored) search.addEdits(text, field, (edits) => this.#write(cell, number, edits, search), record);
    }
  }

  #addFormula(formula: Element, cell: Area, field: Field, constants: Search): void {
    const text = textOf(formula);
    const { t, ref } = formula.attributes;
    // The other cells of a shared formula have no text. The first one's area covers them.
    if (text === "" && t === "shared") return;
    const { names, results } = this.#book;
    const cells = ref ? areaOf(this.name, ref) : cell;
    const [rows, columns] = t === "shared" ? [cells.bottom - cells.top, cells.right - cells.left] : [0, 0];
    const reads = t === "dataTable" ? undefined : areasRead(text, this.name, names.lookUp);
    results.addFormula(
      cells,
      reads?.map((area) => ({ ...area, bottom: area.bottom + rows, right: area.right + columns })),
    );
    addFormula(text, field, names.renamed, constants, (edited) => {
      formula.children = [edited];
      // Its result was made from the constants that are gone. It reads itself, so it counts as stale.
      if (!edited.includes('"')) return;
      results.changed.add(cells);
      results.addFormula(cells, [cells]);
    });
  }

  #write(cell: Cell, row: number, edits: readonly Edit[], search: Search | undefined): void {
    const { element, column, text, shared } = cell;
    const { results, strings, workbook } = this.#book;
    const formula = childOf(element, "f");
    const stored = workbook.richStrings.get(shared) ?? childOf(element, "is");
    results.changed.add(cellArea(this.name, row, column));
    if (strings[shared] === STRING_UNSEEN) strings[shared] = STRING_REPLACED;
    cell.shared = -1;
    element.attributes.t = formula ? "str" : "inlineStr";
    if (formula) {
      element.children = [formula, newElement(nameLike(element, "v"), {}, escapeCodes(withEdits(text, edits)))];
      if (edits[0]?.start === 0 && edits[0].end === text.length) this.#replacedResults.add(row * MAX_COLUMNS + column);
      return;
    }
    const string = newElement(nameLike(element, "is"), {});
    element.children = [string];
    if (search && childOf(stored, "r") && stored?.name === nameLike(element, stored?.local ?? "")) {
      string.children = structuredClone(childrenOf(stored).filter(({ local }) => local === "r" || local === "t"));
      search.spread(edits, textElements(string).map(runOf));
    } else {
      const plain = newElement(nameLike(element, "t"), {});
      string.children = [plain];
      runOf(plain).set?.(withEdits(text, edits));
    }
  }
}

/** Searches what rows and cells have besides their usual attributes, their values and their formulas. */
function addExtras(rows: readonly Row[], markup: Markup): void {
  function add(element: Element, isUsual: (child: Element) => boolean): void {
    for (const name in element.attributes)
      if (!PLAIN_ATTRIBUTES.test(name)) {
        markup.addAttributes(element);
        break;
      }
    for (const [at, child] of element.children.entries())
      if (typeof child === "string") element.children[at] = "";
      else if (!isUsual(child)) markup.visit([child]);
  }
  for (const { element, cells } of rows) {
    add(element, ({ local }) => local === "c");
    for (const { element: cell } of cells) {
      const read = (cell.attributes.t === "inlineStr" && childOf(cell, "is")) || childOf(cell, "v");
      add(cell, (child) => child === read || child === childOf(cell, "f"));
      if (read?.local === "is" && read.children.length > 1) markup.visit(childrenOf(read, "rPh"));
    }
  }
}
