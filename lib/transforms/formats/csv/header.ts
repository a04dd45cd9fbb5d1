// Finds the row that is most likely a table's header, and tests whether it is one. A header differs from the rows below
// it, as a word above numbers does. A first row of data resembles them.
import { reach } from "./cells.ts";

type Row = readonly string[];

/** What the reader expects columns to be called. */
export interface Names {
  /** Whether the user's options name this column. */
  isNamed(name: string): boolean;
  /** Whether the options name this column, or the reader recognizes the name by itself. */
  isKnown(name: string): boolean;
}

const NO_NAMES: Names = { isNamed: () => false, isKnown: () => false };

const MAX_NAME_LENGTH = 256;
const MAX_TITLE_ROWS = 20;
const SAMPLE_ROWS = 50;
const USUAL_NAME = /(?:^|_)(?:id|name|type|code|date|title|status|city|country|key|value|description)$/i;
const DATA = /@|\d[\d ./-]{4}|^[\d.-]+$/;
const LABEL = /^[\p{L}_#][\p{L}\d_#/().-]*(?: [\p{L}\d_#/().-]+){0,3}(?<!\.)$/u;
const IDENTIFIER = /^\p{Ll}[\p{Ll}\d_]*$/u;

/** The kinds of cell. The first pattern that matches decides, and any other cell is text. */
const KINDS = [
  ["empty", /^(?:|-|\?|\\N|n\/?a|nan|null|none|nil|unknown)$/i],
  ["year", /^(?:19|20)\d\d$/],
  ["value", /\S@[\w-]+\.\w|\b\d{1,3}(?:\.\d{1,3}){3}\b|^\w+:\/\/|^[\da-f]{8}-[\da-f]{4}-|^[\da-f]{24}/i],
  ["boolean", /^(?:true|false)$/i],
  ["date", /^\d{1,4}(?:[-/]\d{1,2}(?:[-/]\d{1,4})?|\.\d\d?\.\d{2,4})$|\d:\d\d:\d\d|^\d\d?:\d\d$/],
  ["number", /^[-+(]?[$€£]? ?\.?\d[\d.,' ]*(?:e[+-]?\d+)?[%€)]?$/i],
] as const;
type Kind = (typeof KINDS)[number][0] | "text";

function kindOf(cell: string): Kind {
  const start = cell.slice(0, MAX_NAME_LENGTH).trim();
  return KINDS.find(([, pattern]) => pattern.test(start))?.[0] ?? "text";
}

export function isNumberOrEmpty(cell: string): boolean {
  return ["number", "year", "empty"].includes(kindOf(cell));
}

/** The positions of the columns that hold numbers and nothing else. */
export function numberColumns(rows: readonly Row[]): number[] {
  const holdsNumbers = (column: number): boolean =>
    rows.every((row) => isNumberOrEmpty(row[column] ?? "")) && rows.some((row) => /\d/.test(row[column] ?? ""));
  return [...(rows[0] ?? []).keys()].filter(holdsNumbers);
}

export function isUsualName(cell: string): boolean {
  return USUAL_NAME.test(cell);
}

export function hasData(row: Row): boolean {
  return row.some((cell) => DATA.test(cell.trim()));
}

export function hasOnlyLabels(row: Row): boolean {
  return row.every((cell, index) => (cell === "" ? index === 0 : cell.length <= 40 && LABEL.test(cell)));
}

/** Whether every cell is a lower-case identifier. Programs name columns so, and nobody writes a title or a name so. */
export function hasOnlyIdentifiers(row: Row): boolean {
  return row.every((cell) => IDENTIFIER.test(cell));
}

export function commonest(values: readonly number[]): readonly [value: number, count: number] {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
}

export function countNames(row: Row, isName: (name: string) => boolean): number {
  return row.filter((cell) => cell.length < MAX_NAME_LENGTH && isName(cell.trim())).length;
}

/** The index of the first row below any title rows. Widths alone can mislead, so the row with most known names wins. */
function firstRowBelowTitles(rows: readonly Row[], known: (row: Row) => number): number {
  const [usual] = commonest(rows.map(reach).filter((cells) => cells > 0));
  const widest = rows.findIndex((row) => reach(row) >= Math.max(usual, 1));
  let header = widest;
  let best = known(rows[widest] ?? []);
  for (const [index, row] of rows.slice(0, widest + 5).entries()) {
    const isBelowTitle = index > widest && (reach(rows[index - 1] ?? []) === 0 || reach(row) > usual || usual === 1);
    const isCandidate = index < widest ? reach(row) > 1 : isBelowTitle || (index > widest && known(row) > 1);
    if (!isCandidate || hasData(row) || known(row) <= best) continue;
    header = index;
    best = known(row);
  }
  return Math.max(header, 0);
}

/** Prefers the row above the guess if that may be the header. Data that is taken for a header would escape a filter. */
function preferRowAbove(rows: readonly Row[], index: number, known: (row: Row) => number): number {
  const guessed = rows[index] ?? [];
  if (known(guessed) > 0) return index;
  const above = rows.findLastIndex((row, at) => at < index && reach(row) > 0);
  const row = rows[above] ?? [];
  if (known(row) > 0) return above;
  if (reach(row) < 2 || hasData(row)) return index;
  return hasData(guessed) || (above === index - 1 && hasOnlyLabels(row.slice(0, reach(row)))) ? above : index;
}

/** The index of the row that is the header, if the table has one. */
export function likeliestHeader(rows: readonly Row[], { isKnown, isNamed }: Names): number {
  const known = (row: Row): number => countNames(row, isKnown);
  const index = preferRowAbove(rows, firstRowBelowTitles(rows, known), known);
  const top = rows[index] ?? [];
  // Stop at a header such as `key,value`, under which the names in the user's options are cells.
  const isNoTitle = top.length > 1 && (hasOnlyIdentifiers(top) || (hasOnlyLabels(top) && isUsualName(top[1] ?? "")));
  if (isNoTitle || countNames(top, isNamed) > 0) return index;
  // Otherwise look further down for the user's names. Lines such as `Exported,2026-01-01` may be as wide as the table.
  const isNamedHeader = (row: Row, at: number): boolean => {
    if (at <= index || countNames(row, isNamed) === 0 || hasData(row)) return false;
    return ["sure", "likely"].includes(classifyHeader(row, rows.slice(at + 1), NO_NAMES));
  };
  return Math.max(index, rows.slice(0, index + MAX_TITLE_ROWS).findIndex(isNamedHeader));
}

/**
 * A cell's evidence on whether its row is a header. `name` is for a header. The others are for data, in falling
 * strength: `data` such as an email, a `number` (sizes and percentiles name columns too), and a word that is `repeated`
 * in the column below it.
 */
type Vote = "name" | "data" | "number" | "repeated" | undefined;

function shapeOf(text: string): string {
  return text.replace(/\d+/g, "0");
}

function voteOf(cell: string, column: readonly string[], isFirst: boolean): Vote {
  const kind = kindOf(cell);
  if (kind === "empty") return undefined;
  if (kind === "number") return "number";
  if (kind === "value") return "data";
  const below = column.map((text) => ({ text, kind: kindOf(text) })).filter((other) => other.kind !== "empty");
  const share = (test: (other: (typeof below)[number]) => boolean): number => below.filter(test).length / below.length;
  // A year or a date may name a column, so it is data only if the cells below it are of the same kind.
  if (kind !== "text") {
    const isLikeTheRest = below.length > 0 ? share((other) => other.kind === kind) >= 0.5 : isFirst;
    return isLikeTheRest ? "data" : undefined;
  }
  if (share((other) => other.kind !== "text") >= 0.9) return /^\d|\d{4}/.test(cell) ? undefined : "name";
  if (isFirst && isUsualName(cell)) return "name";
  const shape = shapeOf(cell);
  return share(({ text }) => shapeOf(text) === shape) >= (shape === cell ? 0.1 : 0.8) ? "repeated" : undefined;
}

/** Whether the columns are numbered, as in `0,1,2` from pandas or `week,1,2,3`. */
function isNumbered(row: Row): boolean {
  const numbers = row.slice(row.findLastIndex((cell) => !/^\d+$/.test(cell)) + 1).map(Number);
  const [first = 0] = numbers;
  const isLongEnough = first === 0 ? numbers.length > 1 : numbers.length > 2 && numbers.length < row.length;
  return isLongEnough && numbers.every((number, index) => number === first + index);
}

/** Whether a row is a header. `sure` and `likely` have evidence, and `possible` has none either way. */
export type HeaderClass = "sure" | "likely" | "possible" | "data";

export function classifyHeader(row: Row, rowsBelow: readonly Row[], { isNamed, isKnown }: Names): HeaderClass {
  // Leave out copies of the header, which joined files have.
  const isOther = (other: Row): boolean => other.some((cell, index) => cell.trim() !== row[index]?.trim());
  const body = rowsBelow.filter(isOther).slice(0, SAMPLE_ROWS);
  const columnAt = (index: number): string[] => body.map((other) => other[index] ?? "");
  const votes = row.map((cell, index) => {
    const vote = voteOf(cell, columnAt(index), index === 0);
    return vote === "number" && countNames([cell], isNamed) > 0 ? "name" : vote;
  });
  const count = (wanted: Vote): number => votes.filter((vote) => vote === wanted).length;
  const names = count("name");
  const named = countNames(row, isNamed);
  const data = count("data") + (isNumbered(row) ? 0 : count("number"));
  const hasNumbersForNames = names > 0 && count("data") === 0 && votes[0] !== "number";
  if (data > 0 && names <= data && !hasNumbersForNames) return "data";
  if (count("repeated") > 0 && names + named + countNames(row, isUsualName) === 0) return "data";
  const signs = names + countNames(row, isKnown);
  if (named > 0 || signs > 1 || (signs > 0 && hasOnlyIdentifiers(row))) return "sure";
  return signs > 0 ? "likely" : "possible";
}
