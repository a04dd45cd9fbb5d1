// Writes records as JSON. One that was JSON and has not changed keeps its text.
import { perNames, type Records, type Row } from "../../model/records.ts";
import { charAt } from "../../text/match-at.ts";
import type { Writer } from "../text-source.ts";
import { JsonRow } from "./json-row.ts";
import { onOneLine } from "./json-text.ts";
import { jsonText } from "./values.ts";

// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON escapes them.
const NEEDS_ESCAPES = /["\\\x00-\x1f\ud800-\udfff]/;

/** Whether no cell of a table's line needs escapes. One test of the line mostly spares one for each cell. */
function isPlain(line: string = ""): boolean {
  if (charAt(line, line.length - 1) !== "\n") return false;
  return !NEEDS_ESCAPES.test(line.slice(0, charAt(line, line.length - 2) === "\r" ? -2 : -1));
}

/** Writes from the fields, as an object would put names such as `2024` first. */
function objectWriter({ source }: Records): (row: Row) => string {
  const prefixesOf = perNames((names) => names.map((name, at) => `${at === 0 ? "" : ","}${JSON.stringify(name)}:`));
  const cellPrefixesOf = perNames((names) =>
    prefixesOf(names).map((prefix, at) => `${at === 0 ? "{" : '"'}${prefix}"`),
  );
  function ofCells(row: Row): string {
    const prefixes = cellPrefixesOf(row.names);
    const areAllPlain = isPlain(row.origin.text);
    let text = "";
    for (let at = 0; at < prefixes.length; at++) {
      const cell = row.value(at) as string;
      text += prefixes[at] + (!areAllPlain && NEEDS_ESCAPES.test(cell) ? JSON.stringify(cell).slice(1, -1) : cell);
    }
    return text ? `${text}"}` : "{}";
  }
  return (row) => {
    if (source.areCells && (row === row.origin || row.copied?.includes(-1) === false)) return ofCells(row);
    const prefixes = prefixesOf(row.names);
    let text = "{";
    for (let at = 0; at < prefixes.length; at++) text += prefixes[at] + jsonText(row.value(at));
    return `${text}}`;
  };
}

/** A record of several lines starts as far in as it ends. */
function indented(json: string): string {
  const lastLine = json.slice(json.lastIndexOf("\n") + 1);
  return (/^[ \t]*/.exec(lastLine)?.[0] ?? "") + json;
}

export function jsonWriter(records: Records, isArray: boolean): Writer {
  const newline = records.source.areCells ? "\n" : records.source.newline;
  const objectOf = objectWriter(records);
  const placed = isArray ? indented : onOneLine;
  const textOf = (row: Row): string => (row instanceof JsonRow ? placed(row.text) : objectOf(row));
  if (!isArray) return { record: (row) => textOf(row) + newline };
  let count = 0;
  return {
    start: "[",
    record: (row) => (count++ === 0 ? "" : ",") + newline + textOf(row),
    end: () => `${count === 0 ? "" : newline}]${newline}`,
  };
}

/** The records in the place where they were, inside their document. */
export function wrappedWriter(records: Records): Writer {
  const objectOf = objectWriter(records);
  let isFirst = true;
  return {
    outer({ whole, bare }): string {
      isFirst = true;
      return records.keepsOuter ? whole : bare;
    },
    record(row: Row): string {
      const comma = isFirst ? "" : ",";
      isFirst = false;
      return comma + (row.origin as JsonRow).indent + (row instanceof JsonRow ? row.text : objectOf(row));
    },
  };
}
