// Searches a page's text. A page has no tables, only glyphs in places, so a wide gap in a line is taken to part two
// cells. A cell stands under the header above it, or the label on its left. What is left is searched as running text.
import type { Edit } from "../../model/text-plan.ts";
import { hasData } from "../csv/header.ts";
import type { FormatEditor } from "../format.ts";
import type { Character } from "./pdfium.ts";

/** As a multiple of the height of the line's glyphs. */
const CELL_GAP = 1.5;
const MOST_CELLS = 64;

/** A stretch of the page's text, and how far it reaches across the page. */
interface Cell {
  start: number;
  end: number;
  left: number;
  right: number;
}

/** A cell with the header or label that names it. */
interface NamedCell extends Cell {
  name: string;
  record: number;
}

/** `units` has the character of each code unit of `text`. */
export async function searchPage(text: string, units: readonly Character[], editor: FormatEditor): Promise<Edit[]> {
  const textOf = ({ start, end }: Cell): string => text.slice(start, end);
  const isLabel = (cell: Cell | undefined): boolean => cell !== undefined && editor.isLabel(textOf(cell));
  const lines = linesOf(units);
  const labelled = lines.flatMap(([label, cell, more]) =>
    label && cell && !more && isLabel(label) && !isLabel(cell) ? { ...cell, name: textOf(label), record: 0 } : [],
  );
  const edits: Edit[] = [];
  const rest = text.split("");
  for (const cells of [underHeaders(lines, textOf, isLabel), labelled]) {
    const values = cells.map(({ start, end, name, record }) => ({
      text: rest.slice(start, end).join(""),
      path: [name],
      record,
    }));
    for (const [index, own] of (values.length > 0 ? await editor.search(values) : []).entries())
      for (const edit of own) {
        const { start } = cells[index] as Cell;
        edits.push({ ...edit, start: start + edit.start, end: start + edit.end });
        rest.fill(" ", start + edit.start, start + edit.end);
      }
  }
  return [...edits, ...(await editor.search([{ text: rest.join("") }])).flat()];
}

function linesOf(units: readonly Character[]): Cell[][] {
  const lines: Cell[][] = [[]];
  let height = 0;
  for (const [at, { text, box }] of units.entries()) {
    if (text === "\n") lines.push([]);
    if (!box || text.trim() === "") continue;
    const cells = lines.at(-1) as Cell[];
    const last = cells.at(-1);
    height = Math.max(last ? height : 0, box[3] - box[2]);
    if (last && box[0] - last.right < CELL_GAP * height) Object.assign(last, { end: at + 1, right: box[1] });
    else cells.push({ start: at, end: at + 1, left: box[0], right: box[1] });
  }
  return lines.map((cells) => (cells.length > MOST_CELLS ? [] : cells));
}

/** A line with a label and no data starts a table. A line with a cell that lies under two of them ends it. */
function underHeaders(
  lines: readonly Cell[][],
  textOf: (cell: Cell) => string,
  isLabel: (cell: Cell | undefined) => boolean,
): NamedCell[] {
  const named: NamedCell[] = [];
  let header: Cell[] = [];
  for (const [index, cells] of lines.entries()) {
    const above = cells.map((cell) => header.filter(({ left, right }) => left <= cell.right && cell.left <= right));
    if (above.some(({ length }) => length > 1) || above.every(({ length }) => length === 0)) {
      // In a form, the labels stand below each other.
      const isForm = cells.length === 2 && !isLabel(cells[1]) && isLabel(lines[index + 1]?.[0]);
      header = cells.length > 1 && !isForm && cells.some(isLabel) && !hasData(cells.map(textOf)) ? cells : [];
    } else
      for (const [at, cell] of cells.entries()) {
        // Numbers are set flush right, and may pass their header by.
        const distance = ({ left, right }: Cell): number => Math.max(left - cell.right, cell.left - right);
        const nearest =
          above[at]?.[0] ?? header.reduce((best, other) => (distance(other) < distance(best) ? other : best));
        if (cells.length > 1) named.push({ ...cell, name: textOf(nearest), record: index + 1 });
      }
  }
  return named;
}
