import { compact, unquote } from "./json-text.ts";
import type { Projection } from "./projection.ts";
import type { KeptRow } from "./refine.ts";
import type { Source } from "./source.ts";
import type { Writer } from "./write-json.ts";

const FORMULA = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/;
const NEGATIVE_NUMBER = /^-[.,]?\d[\d.,]*(?:[eE][+-]?\d+)?$/;
/** The last is for a spreadsheet that splits at another delimiter than ours, and would find a formula there. */
const NEEDS_QUOTES = /["\r\n]|[,;\t] *[=+\-@]/;

/** A spreadsheet takes a cell that starts with an apostrophe as text. */
function asText(cell: string): string {
  return FORMULA.test(cell) && !NEGATIVE_NUMBER.test(cell) ? `'${cell}` : cell;
}

function cellOf(json: string): string {
  if (json[0] === '"') return unquote(json);
  if (json[0] === "{" || json[0] === "[") return compact(json);
  return json === "null" ? "" : json;
}

/** `names` is the header, unless the records are a table's own rows. */
export function tableWriter(
  { table, newline }: Source,
  projection: Projection,
  delimiter: string,
  names: readonly string[] | undefined,
): Writer {
  const isConverted = delimiter !== table?.delimiter;
  const quoted = (cell: string): string =>
    cell.includes(delimiter.charAt(0)) || NEEDS_QUOTES.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
  const line = (cells: readonly string[]): string => (cells.map(quoted).join(delimiter) || '""') + newline;
  /** A cell that was in such a table already stays as it was. */
  const guarded = (cells: readonly string[], before: readonly string[] = []): string => {
    let own: Set<string> | undefined;
    const isOwn = (cell: string): boolean => {
      own ??= new Set(isConverted ? [] : before);
      return own.has(cell);
    };
    return cells.length === 0
      ? ""
      : line(cells.map((cell) => (FORMULA.test(cell) && !isOwn(cell) ? asText(cell) : cell)));
  };
  const labels = table?.columns.map(({ label }) => label);
  const end = (): string => "";

  if (names) {
    const positions = new Map(names.map((name, index) => [name, index]));
    const record = (row: KeptRow): string => {
      const cells = names.map(() => "");
      for (const [name, json] of projection.fields(row)) {
        const index = positions.get(name);
        if (index === undefined) throw new TypeError("records: where and map must give the same result on each pass.");
        cells[index] = cellOf(json);
      }
      return guarded(cells, row.cells);
    };
    return { start: guarded(names, labels), record, end };
  }
  if (table && !isConverted && projection.isIdentity) return { start: table.raw, record: ({ raw }) => raw, end };
  const columns = projection.tableColumns();
  const record = ({ cells = [] }: KeptRow): string =>
    guarded(
      columns.map(({ index }) => cells[index] ?? ""),
      cells,
    );
  return {
    start: guarded(
      columns.map(({ label }) => label),
      labels,
    ),
    record,
    end,
  };
}
