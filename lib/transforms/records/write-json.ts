import { objectText, onOneLine } from "./json-text.ts";
import type { Projection } from "./projection.ts";
import type { KeptRow } from "./refine.ts";
import type { Source } from "./source.ts";

export interface Writer {
  start: string;
  record(row: KeptRow): string;
  /** Takes the text around the records, if the output keeps it. */
  wrapper?(text: string): string;
  end(): string;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON escapes them.
const NEEDS_ESCAPES = /["\\\x00-\x1f\ud800-\udfff]/;

/** Written from the cells, as an object would put names such as `2024` first. */
function tableRowText(projection: Projection): (row: KeptRow) => string {
  const members = projection
    .tableColumns()
    .map(({ key, index }, at) => ({ index, prefix: `${at === 0 ? "{" : '",'}${JSON.stringify(key)}:"` }));
  return ({ raw, cells = [] }) => {
    // One test of the whole line, less its end, mostly spares one for each cell.
    const isPlain = raw.endsWith("\n") && !NEEDS_ESCAPES.test(raw.slice(0, raw.endsWith("\r\n") ? -2 : -1));
    let text = "";
    for (const { index, prefix } of members) {
      const cell = cells[index] ?? "";
      text += prefix + (!isPlain && NEEDS_ESCAPES.test(cell) ? JSON.stringify(cell).slice(1, -1) : cell);
    }
    return text ? `${text}"}` : "{}";
  };
}

/** A record of several lines starts as far in as it ends. */
function indented(json: string): string {
  const lastLine = json.slice(json.lastIndexOf("\n") + 1);
  return (/^[ \t]*/.exec(lastLine)?.[0] ?? "") + json;
}

export function jsonWriter(source: Source, projection: Projection, isArray: boolean, isMapped: boolean): Writer {
  const newline = source.table ? "\n" : source.newline;
  let textOf = (row: KeptRow): string => objectText(projection.fields(row));
  if (source.table && !isMapped) textOf = tableRowText(projection);
  else if (projection.isIdentity) textOf = ({ raw }) => (isArray ? indented(raw) : onOneLine(raw));
  if (!isArray) return { start: "", record: (row) => textOf(row) + newline, end: () => "" };
  let count = 0;
  return {
    start: "[",
    record: (row) => (count++ === 0 ? "" : ",") + newline + textOf(row),
    end: () => `${count === 0 ? "" : newline}]${newline}`,
  };
}

/** The records in the place where they were, inside their document. */
export function wrappedWriter(projection: Projection): Writer {
  let isFirst = true;
  return {
    start: "",
    wrapper(text: string): string {
      isFirst = true;
      return text;
    },
    record(row: KeptRow): string {
      const comma = isFirst ? "" : ",";
      isFirst = false;
      return comma + (row.indent ?? "") + (projection.isIdentity ? row.raw : objectText(projection.fields(row)));
    },
    end: () => "",
  };
}
