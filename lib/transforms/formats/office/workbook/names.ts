// The names of sheets, tables, their columns and defined names. They are searched before all else, because formulas
// refer to them. A new name must be valid and differ from the others, or Excel would repair the file.
import type { Fields } from "../../../model/fields.ts";
import { unescapeCodes } from "../markup.ts";
import { type Part, related } from "../package.ts";
import { Search } from "../search.ts";
import { type Element, findAll, textOf } from "../xml.ts";
import { type Area, areaOf } from "./area.ts";
import { areasRead, type Renamed } from "./formulas.ts";
import type { Workbook } from "./workbook.ts";

const LONGEST_STEM = 26;

/** What Excel calls a table: an area with named columns. */
export interface SheetTable {
  part: Part;
  name: string;
  area: Area;
  hasHeader: boolean;
  columns: string[];
}

const AS_VALID: Record<keyof Renamed, (text: string) => string> = {
  sheet: (text) =>
    text
      .replace(/[[\]]/g, "")
      .replace(/[*?:/\\'\p{Cc}]/gu, "_")
      .slice(0, LONGEST_STEM) || "_",
  column: (text) => text.replace(/[[\]]/g, "").replace(/[#'@\p{Cc}]/gu, "_") || "_",
  name: (text) => `_${text.replace(/[^\p{L}\p{N}_]/gu, "")}`,
};

/** The attributes that hold such a name, by their element. */
const NAMED = new Map<string, [attribute: string, kind: keyof Renamed][]>([
  ["sheet", [["name", "sheet"]]],
  ["definedName", [["name", "name"]]],
  [
    "table",
    [
      ["name", "name"],
      ["displayName", "name"],
    ],
  ],
  ["tableColumn", [["name", "column"]]],
  ["cacheField", [["name", "column"]]],
  [
    "worksheetSource",
    [
      ["sheet", "sheet"],
      ["name", "name"],
    ],
  ],
]);

export class WorkbookNames {
  readonly renamed: Renamed = { sheet: new Map(), column: new Map(), name: new Map() };
  readonly tables: SheetTable[] = [];
  /** The cells behind each name, in lower case. `undefined` stands for any. */
  readonly #areas = { name: new Map<string, Area[] | undefined>(), column: new Map<string, Area[] | undefined>() };

  static async read(workbook: Workbook, fields: Fields): Promise<WorkbookNames> {
    const names = new WorkbookNames();
    for (const { name: sheet, part: sheetPart } of workbook.sheets)
      for (const part of sheetPart ? related(sheetPart, "table") : [])
        for (const table of findAll(await workbook.file.whole(part), "table")) names.#addTable(table, part, sheet);
    const defined = findAll(workbook.main, "definedName");
    // One that is defined by another name is taken to read any cell.
    const isName = new Set(defined.map(({ attributes }) => attributes.name?.toLowerCase()));
    for (const element of defined) {
      const areas = areasRead(textOf(element), "", (kind, name) =>
        isName.has(name) ? undefined : names.lookUp(kind, name),
      );
      names.#addAreas("name", element.attributes.name ?? "", areas);
    }
    const search = new Search(fields);
    const sheets = workbook.sheets.map(({ name }) => name);
    const columns = names.tables.flatMap((table) => table.columns);
    const others = [...names.tables.map(({ name }) => name), ...defined.map(({ attributes }) => attributes.name ?? "")];
    names.#addNames("sheet", sheets, search);
    names.#addNames("column", columns, search);
    names.#addNames("name", others, search);
    await search.run();
    return names;
  }

  readonly lookUp = (kind: "name" | "column", name: string): readonly Area[] | undefined =>
    this.#areas[kind].has(name) ? this.#areas[kind].get(name) : [];

  isColumn(name: string): boolean {
    return this.#areas.column.has(name.toLowerCase());
  }

  /** Writes the new names into an element that declares one of them, or refers to a sheet. */
  rename({ local, attributes }: Element): void {
    for (const [attribute, kind] of NAMED.get(local) ?? []) {
      const name = this.renamed[kind].get(unescapeCodes(attributes[attribute] ?? "").toLowerCase());
      if (name !== undefined) attributes[attribute] = name;
    }
  }

  #addTable(table: Element, part: Part, sheet: string): void {
    const { displayName: name = "", ref = "A1", headerRowCount } = table.attributes;
    const area = areaOf(sheet, ref);
    const columns = findAll([table], "tableColumn").map(({ attributes }) => unescapeCodes(attributes.name ?? ""));
    this.tables.push({ part, name, area, hasHeader: headerRowCount !== "0", columns });
    this.#addAreas("name", name, [area]);
    for (const [index, column] of columns.entries())
      this.#addAreas("column", column, [{ ...area, left: area.left + index, right: area.left + index }]);
  }

  #addAreas(kind: "name" | "column", name: string, areas: Area[] | undefined): void {
    const known = this.lookUp(kind, name.toLowerCase());
    this.#areas[kind].set(name.toLowerCase(), known && areas && [...known, ...areas]);
  }

  #addNames(kind: keyof Renamed, names: readonly string[], search: Search): void {
    const taken = new Set(names.map((name) => name.toLowerCase()));
    for (const name of new Set(names)) {
      // Excel's own, such as the print area.
      if (/^_xlnm\.\w+$/.test(name)) continue;
      // A defined name has underscores for spaces.
      search.add(kind === "name" ? name.replaceAll("_", " ") : name, search.fields.key, (text) => {
        const stem = AS_VALID[kind](text);
        let unique = stem;
        for (let count = this.renamed[kind].size + 1; taken.has(unique.toLowerCase()); count++)
          unique = `${stem}_${count}`;
        taken.add(unique.toLowerCase());
        this.renamed[kind].set(name.toLowerCase(), unique);
      });
    }
  }
}
