// Which column each value of a row belongs to. A row need not have a value for every column.
import { S3Error } from "../../../s3/error.ts";
import { type Field, type Fields, isNamedByUser, type Status } from "../../model/fields.ts";
import { matchAt } from "../../text/match-at.ts";
import { GAP, NAME, unquoted } from "./names.ts";

export interface Column {
  name: string;
  /** The database computes it, so most dumps leave it out. */
  isGenerated?: boolean;
}

const TOKEN = new RegExp(
  String.raw`--[^\n]{0,4096}|/\*(?:(?!/\*)[^]){0,4096}?\*/|'[^'\n]{0,4096}'|${NAME}|[(),;]`,
  "gu",
);
const CONSTRAINT = /^(?:constraint|primary|foreign|unique|check|fulltext|spatial|exclude|like)$/i;
/** `KEY idx (a)` is an index, and `key varchar(20)` a column. */
const INDEX = new RegExp(String.raw`(?:key|index)${GAP}(?:${NAME}${GAP})?\(${GAP}\D`, "iuy");
const GENERATED = /as\s{0,256}\(/iy;

/** The columns of a `CREATE TABLE` whose bracket has just opened, and where it closes. */
export function definedColumns(raw: string, from: number): { columns: Column[]; end: number } | undefined {
  const columns: Column[] = [];
  let column: Column | undefined;
  let startsColumn = true;
  for (let depth = 1, token = matchAt(TOKEN, raw, from); token; token = TOKEN.exec(raw)) {
    const { 0: text, index } = token;
    if (text === ";" || /^create$/i.test(text)) return undefined;
    if (text === "(") depth++;
    else if (text === ")" && --depth === 0) return { columns, end: index + 1 };
    else if (text === ",") startsColumn = depth === 1;
    else if (startsColumn && !/^(?:--|\/\*)/.test(text)) {
      column = CONSTRAINT.test(text) || matchAt(INDEX, raw, index) ? undefined : { name: unquoted(text) };
      if (column) columns.push(column);
      startsColumn = false;
    } else if (column && depth === 1 && matchAt(GENERATED, raw, index)) column.isGenerated = true;
  }
  return undefined;
}

function noNames(): S3Error {
  const message =
    'This SQL has rows without column names, so fields cannot apply. Dump it with CREATE TABLE or with column lists, or name a column by its position, as in "staff.#3".';
  return new S3Error("UnexpectedContent", message, { permanent: true });
}

export class Columns {
  readonly #fields: Fields;
  readonly table: Field;
  readonly #isDump: boolean;
  readonly #all: readonly Field[];
  readonly #stored: readonly Field[];
  /** For each status and column, the position of the first column from there on that has the status. */
  #next: readonly (readonly number[])[] | undefined;

  /** `isDump` unless the statement is quoted in a log line or a value. */
  constructor(fields: Fields, table: Field, columns: readonly Column[], isDump: boolean) {
    this.#isDump = isDump;
    this.#fields = fields;
    this.table = table;
    this.#all = columns.map(({ name }) => fields.named(table, name));
    this.#stored = this.#all.filter((_, index) => !columns[index]?.isGenerated);
  }

  get #lacksNames(): boolean {
    return this.#all.length === 0 && this.#fields.plan.needsNames;
  }

  get hasProtected(): boolean {
    return this.#all.some(({ status }) => status === "protected");
  }

  /** How many values a row is expected to have. */
  get count(): number {
    return this.#stored.length;
  }

  /** The field of a value in a row of `count` values. If several columns could be its own, the most protected wins. */
  at(index: number, count: number): Field {
    const all = this.#all;
    const known = count === this.count ? this.#stored[index] : count === all.length ? all[index] : undefined;
    if (known) return known;
    const [first, last] = [
      Math.max(0, index - Math.max(0, count - all.length)),
      index + Math.max(0, all.length - count),
    ];
    this.#next ??= [nextWith(all, "protected"), nextWith(all, "sensitive")];
    for (const next of this.#next) {
      const position = next[index] === index ? index : (next[first] ?? Infinity);
      if (position <= last) return all[position] as Field;
    }
    const numbered = this.#fields.numbered(this.table, index);
    // One quoted statement must not make its whole file unreadable, so its values are replaced instead.
    return this.#lacksNames && !this.#isDump && !isNamedByUser(numbered) ? this.#fields.unknown : numbered;
  }

  /** Refuses a dump in which the fields that the user protects could not be found. */
  checkNames(count: number): void {
    if (!this.#lacksNames || !this.#isDump) return;
    for (let index = 0; index < count; index++) if (isNamedByUser(this.at(index, count))) return;
    throw noNames();
  }
}

function nextWith(columns: readonly Field[], status: Status): number[] {
  const next = columns.map(() => Infinity);
  for (let at = columns.length - 1; at >= 0; at--)
    next[at] = columns[at]?.status === status ? at : (next[at + 1] ?? Infinity);
  return next;
}
