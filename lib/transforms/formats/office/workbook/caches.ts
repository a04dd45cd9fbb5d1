// Pivot tables, charts and links to other workbooks keep copies of cells.
import type { Field } from "../../../model/fields.ts";
import type { Markup } from "../markup.ts";
import { childOf, childrenOf, type Element, findAll, leaveOut, nameLike, removeChildren, textOf } from "../xml.ts";
import type { Area } from "./area.ts";
import { areasRead } from "./formulas.ts";

const CHART_DATA = /^(?:strRef|numRef|multiLvlStrRef|strLit|numLit|strDim|numDim|datalabelsRange)$/;
/** What a pivot cache says of a field's values as a whole. */
const EXTREMES = /^(?:min|max|start|end)(?:Value|Date|Num)$/;

/** The field of a cell that a chart shows. `null` for a stale result, and `undefined` if the cell is not known. */
export type CellFields = (sheet: string, row: number, column: number) => Field | null | undefined;

/** A series of a chart. Each point is searched as the cell that it copies, or else under the series' name. */
export function addSeries(series: Element, markup: Markup, cellFields: CellFields | undefined, parent: Field): void {
  const { fields } = markup.search;
  const title = textOf(findAll(childOf(series, "tx")?.children ?? [], "v")[0]).trim();
  function visit(element: Element, fallback: Field): void {
    if (CHART_DATA.test(element.local)) addPoints(element, markup, cellFields, fallback);
    else for (const child of childrenOf(element)) visit(child, fallback);
  }
  for (const child of childrenOf(series)) {
    const isValues = title !== "" && /^(?:val|yVal)$/.test(child.local);
    visit(child, child.local === "tx" ? fields.key : fields.named(parent, isValues ? title : `#${child.local}`));
  }
}

function addPoints(data: Element, markup: Markup, cellFields: CellFields | undefined, fallback: Field): void {
  const { search } = markup;
  const [area] = areasRead(textOf(childOf(data, "f")), "", () => []) ?? [];
  const caches = [data, ...childrenOf(data)].flatMap((cache) => [cache, ...childrenOf(cache, "lvl")]);
  for (const [level, cache] of [...new Set(caches)].filter((each) => childOf(each, "pt")).entries())
    for (const point of childrenOf(cache, "pt")) {
      const field = area && cellFields?.(area.sheet, ...cellOf(area, Number(point.attributes.idx) || 0, level));
      const value = childOf(point, "v") ?? point;
      const text = textOf(value);
      const remove = (): void => leaveOut(point);
      const set = (edited: string): void => {
        value.children = [edited];
      };
      markup.skip(point);
      if (field === null) remove();
      else search.add(text, field ?? fallback, data.local.startsWith("num") ? remove : set);
    }
}

/** The cell that a point copies. A series runs along its area's longer side, and its innermost labels come first. */
function cellOf({ top, left, bottom, right }: Area, index: number, level: number): [row: number, column: number] {
  return bottom - top >= right - left ? [top + index, right - level] : [bottom - level, left + index];
}

/** One field of a pivot cache. Its items must stay apart, since the pivot table counts on them. */
export function addCacheField(element: Element, field: Field, markup: Markup): void {
  for (const list of [...childrenOf(element, "sharedItems"), ...findAll([element], "groupItems")]) {
    const items = childrenOf(list);
    for (const [index, item] of items.entries()) {
      markup.skip(item);
      const { v = "" } = item.attributes;
      markup.search.add(item.local === "d" ? v.replace("T00:00:00", "") : v, field, (text) => {
        Object.assign(item, { name: nameLike(item, "s"), attributes: { v: `${text} ${index + 1}` }, children: [] });
        if (item.local === "s") return;
        for (const name of Object.keys(list.attributes))
          if (/^contains(?!Blank)/.test(name)) delete list.attributes[name];
        // The others become text too, so that the list still says what it holds.
        for (const other of items) if (other.local !== "m") Object.assign(other, { name: item.name, local: "s" });
      });
    }
  }
  for (const { attributes } of [...childrenOf(element), ...findAll([element], "rangePr")])
    for (const name of Object.keys(attributes)) if (EXTREMES.test(name)) delete attributes[name];
}

/** The rows of a pivot cache are searched and left out. Excel reads them from the sheet again. */
export function addCacheRecord(record: Element, columns: readonly Field[], markup: Markup): void {
  const { fields } = markup.search;
  const number = fields.newRecord();
  for (const [index, { local, attributes }] of childrenOf(record).entries())
    if (local !== "x") markup.search.add(attributes.v ?? "", columns[index] ?? fields.prose, () => {}, number);
  leaveOut(record);
}

/** The cells of another workbook have no header here, so they are searched and left out. */
export function addLinkedCells(sheetData: Element, markup: Markup): void {
  markup.visit(sheetData.children);
  removeChildren(sheetData, () => true);
}
