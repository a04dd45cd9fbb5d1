// Edits a workbook's parts in the order in which they depend on each other: names, sheets, and then all that copies cells.
import type { MemoryShare } from "../../../../api/memory.ts";
import { asBuffer, type Bytes } from "../../../../bytes/bytes.ts";
import { type Spool, spool } from "../../../../bytes/spool.ts";
import type { Field } from "../../../model/fields.ts";
import type { Handler, Markup } from "../markup.ts";
import { type Package, type Part, related } from "../package.ts";
import type { PartEditor } from "../part-editor.ts";
import {
  childOf,
  childrenOf,
  type Element,
  findAll,
  leaveOut,
  nameLike,
  newElement,
  notOffice,
  readXml,
  removeChildren,
  textOf,
} from "../xml.ts";
import { type Area, areaOf, cellArea, overlap } from "./area.ts";
import { addCacheField, addCacheRecord, addLinkedCells, type CellFields } from "./caches.ts";
import { type Book, SheetEditor, STRING_KEPT, STRING_UNSEEN } from "./edit-sheet.ts";
import { addFormula, FORMULA_ELEMENT } from "./formulas.ts";
import { Layout } from "./layout.ts";
import { WorkbookNames } from "./names.ts";
import { Results } from "./results.ts";
import { Workbook } from "./workbook.ts";

/** These come after `calcPr` in a workbook's XML. */
const AFTER_CALCULATION =
  /^(?:oleSize|customWorkbookViews|pivotCaches|smartTag\w+|webPublish\w+|fileRecoveryPr|extLst)$/;

export class WorkbookEditor {
  readonly #book: Book;
  readonly #parts: PartEditor;
  readonly #sheets = new Map<Part, SheetEditor>();
  #stale: Area[] = [];

  private constructor(book: Book, parts: PartEditor) {
    this.#book = book;
    this.#parts = parts;
  }

  static async open(file: Package, parts: PartEditor, memory: MemoryShare): Promise<WorkbookEditor> {
    const workbook = await Workbook.open(file, memory);
    const names = await WorkbookNames.read(workbook, parts.editor.fields);
    const strings = new Uint8Array(workbook.strings.length);
    return new WorkbookEditor({ workbook, names, results: new Results(), strings }, parts);
  }

  /** Each part's bytes must be read to their end before the next part is asked for. */
  async *edit(parts: readonly Part[]): AsyncIterable<[Part, Bytes]> {
    const { sheets, stringsPart } = this.#book.workbook;
    // A part of an unknown type is removed, and the cells would lose their text with this one.
    if (stringsPart && !parts.includes(stringsPart)) throw notOffice("its shared strings have the wrong content type");
    const listed = new Set(sheets.map(({ part }) => part));
    const isSheet = (part: Part): boolean => listed.has(part) || /\.worksheet\+xml$/.test(part.type);
    yield* this.#editSheets(parts.filter(isSheet));
    const byName = new Map([...this.#sheets.values()].map((sheet) => [sheet.name, sheet]));
    const cellFields: CellFields = (sheet, row, column) =>
      this.#stale.some((area) => overlap(area, cellArea(sheet, row, column)))
        ? null
        : byName.get(sheet)?.layout.fieldAt(row, column);
    for (const part of parts)
      if (!isSheet(part)) yield [part, this.#parts.edit(part, await this.#handlerFor(part), cellFields)];
  }

  /** A sheet with formulas waits on disk until all sheets are searched, since only then are its stale results known. */
  async *#editSheets(parts: readonly Part[]): AsyncIterable<[Part, Bytes]> {
    const { workbook, names, results } = this.#book;
    const { plan, pass, signal } = this.#parts.editor;
    const ended = new AbortController();
    const waiting = new Map<Part, Spool>();
    try {
      for (const part of parts) {
        const name = workbook.sheets.find((sheet) => sheet.part === part)?.name ?? part.name;
        const tables = names.tables.filter(({ area }) => area.sheet === name.toLowerCase());
        const sheet = new SheetEditor(name, await Layout.read(workbook, part, plan, pass.table, tables), this.#book);
        this.#sheets.set(part, sheet);
        const handle = this.#handler(sheet.name);
        const bytes = sheet.edit(workbook.read(part), (visit) => this.#parts.search(part, visit, handle));
        if (!(await mayHaveFormulas(part))) yield [part, bytes];
        else waiting.set(part, await spool(bytes, AbortSignal.any([signal, ended.signal])));
      }
      this.#stale = results.stale();
      for (const [part, { size, range }] of waiting) {
        const sheet = this.#sheets.get(part) as SheetEditor;
        const stale = this.#stale.filter((area) => area.sheet === sheet.name);
        yield [part, stale.length > 0 ? sheet.withoutResults(readXml(range(0, size), signal), stale) : range(0, size)];
      }
    } finally {
      ended.abort();
    }
  }

  async #handlerFor(part: Part): Promise<Handler> {
    const { workbook, names } = this.#book;
    if (part === workbook.stringsPart) return this.#stringsHandler();
    if (!/pivotCacheRecords/.test(part.type))
      return this.#handler(names.tables.find((table) => table.part === part)?.area.sheet ?? "");
    const definition = workbook.file.parts.find((other) => related(other, "pivotCacheRecords").includes(part));
    const columns = findAll(await workbook.file.whole(definition), "cacheField").map((field) =>
      this.#cacheField(field),
    );
    return (element, markup) => {
      if (element.tag) element.attributes.count = "0";
      else if (element.local === "r") addCacheRecord(element, columns, markup);
      return element.local === "r";
    };
  }

  /** A string that no cell has any more is emptied. One that no cell ever had is searched first. */
  #stringsHandler(): Handler {
    let index = 0;
    return (element, markup) => {
      if (element.local !== "si") return false;
      const state = this.#book.strings[index++];
      if (state === STRING_KEPT)
        markup.visit(childrenOf(element).filter(({ local }) => local !== "t" && local !== "r"));
      else {
        if (state === STRING_UNSEEN) markup.visit([{ ...element, local: "is" }]);
        element.children = [newElement(nameLike(element, "t"), {})];
      }
      return true;
    };
  }

  #cacheField({ attributes }: Element): Field {
    const { fields } = this.#parts.editor;
    return fields.named(fields.root, attributes.name ?? "");
  }

  /** `sheet` is the one that the part's addresses refer to. */
  #handler(sheet: string): Handler {
    const { names } = this.#book;
    return (element, markup) => {
      const { local, attributes } = element;
      if (local === "cacheField") addCacheField(element, this.#cacheField(element), markup);
      else if (local === "pivotCacheDefinition") Object.assign(attributes, { recordCount: "0", refreshOnLoad: "1" });
      else if (local === "sheetData" && !element.tag) addLinkedCells(element, markup);
      else if (local === "autoFilter") this.#clearFilters(element, sheet);
      else if (local === "workbook" && this.#stale.length > 0) askToCalculate(element);
      else if (local === "hyperlink" && attributes.location)
        this.#addFormula(attributes.location, markup, (text) => Object.assign(attributes, { location: text }));
      names.rename(element);
      if (!FORMULA_ELEMENT.test(local) || childrenOf(element).length > 0) return false;
      markup.addAttributes(element);
      this.#addFormula(textOf(element), markup, (text) => Object.assign(element, { children: [text] }));
      return true;
    };
  }

  #addFormula(formula: string, { search }: Markup, set: (text: string) => void): void {
    addFormula(formula, search.fields.prose, this.#book.names.renamed, search, set);
  }

  /** A filter lists values of its column, so it goes if any of them was replaced. */
  #clearFilters(filter: Element, sheet: string): void {
    const area = areaOf(sheet, filter.attributes.ref ?? "A1");
    const changed = this.#book.results.changed.all();
    for (const element of childrenOf(filter, "filterColumn")) {
      const column = area.left + Number(element.attributes.colId);
      if (changed.some((cells) => overlap(cells, { ...area, left: column, right: column }))) leaveOut(element);
    }
  }
}

function askToCalculate(workbook: Element): void {
  const settings = childOf(workbook, "calcPr") ?? newElement(nameLike(workbook, "calcPr"), {});
  settings.attributes.fullCalcOnLoad = "1";
  removeChildren(workbook, (child) => child === settings);
  const at = workbook.children.findIndex((child) => typeof child !== "string" && AFTER_CALCULATION.test(child.local));
  workbook.children.splice(at < 0 ? workbook.children.length : at, 0, settings);
}

/** Looks only at the bytes, which is quick. A zero byte means UTF-16, in which a formula cannot be ruled out. */
async function mayHaveFormulas(part: Part): Promise<boolean> {
  let end = "";
  for await (const chunk of part.body()) {
    const text = end + asBuffer(chunk).toString("latin1");
    if (/[<:]f[\s>/]|\0/.test(text)) return true;
    end = text.slice(-2);
  }
  return false;
}
