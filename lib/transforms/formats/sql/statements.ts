// The starts of the SQL statements that name columns. The path of a value is its table and its column.
// `values.ts` reads the rows of an INSERT, and `clauses.ts` what follows SET and WHERE. Both use `literals.ts`.
import { MAX_COLUMNS, unreadable } from "../../model/errors.ts";
import type { Field, Fields } from "../../model/fields.ts";
import { matchAt } from "../../text/match-at.ts";
import { beyondLimit } from "../text/limits.ts";
import { Lines } from "../text/lines.ts";
import type { Opening, Window } from "../text/window.ts";
import { SqlClauses } from "./clauses.ts";
import { type Column, Columns, definedColumns } from "./columns.ts";
import { hexSyntaxOf } from "./hex.ts";
import type { Dialect } from "./literals.ts";
import { COMMENTS, GAP, NAME, namesIn, statement, TABLE } from "./names.ts";
import { COPIED } from "./syntax.ts";
import { SqlValues } from "./values.ts";

export const SQL_OPENER: string = String.raw`insert\s|replace into|create\s(?:\w{1,12}\s){0,3}table|alter table|copy\s|update\s(?=[^=\n]{1,300}(?:=|\n\s{0,64}set\s|\sset\s))|where\s(?=[^=<>]{1,80}(?:[=<>]|\s(?:i?like|in|between)\s?['(\d]))`;

const COLUMNS = String.raw`(?:\(((?:${GAP}${COMMENTS}${NAME}${GAP}${COMMENTS}(?:,|(?=\)))){1,4096})\)${GAP})?`;
const MODIFIERS = String.raw`(?:(?:or|replace|ignore|delayed|low_priority|all|into|table)\b${GAP}){0,4}`;
const INSERT_HEAD = `(?:insert|replace) ${COMMENTS}${MODIFIERS}${TABLE}(?:as ${NAME}${GAP})?${COMMENTS}${COLUMNS}${COMMENTS}`;
const INSERT = statement(
  String.raw`${INSERT_HEAD}(?:overriding \w+ value )?values?(?=${GAP}${COMMENTS}(?:row${GAP})?\()`,
);
/** Rows that are written as `SELECT 1, 'a'`, with a literal before any `FROM`. */
const INSERT_SELECTED = statement(
  String.raw`${INSERT_HEAD}\(?select\b(?=(?:(?!\bfrom\b)[^;]){0,4096}?(?:'|(?<![\w$])\d))`,
);
/** A change to a table's columns, and not only to its constraints or defaults. */
const ALTER_COLUMNS = statement(
  String.raw`alter table (?:if exists )?(?:only )?${TABLE}(?=[^;]{0,4096}?\b(?:(?:add|drop|rename|change)\s(?!\s|(?:constraint|primary|foreign|unique|check|key|index|fulltext|spatial|default|not|generated|identity)\b)|(?:first|after)\b))`,
);
const COPY_OPTIONS = String.raw`${GAP}((?:\(|with|csv|binary|delimiter|null)[^;\n]{0,256})`;
const COPY = statement(
  String.raw`copy ${TABLE}${COLUMNS}from stdin(?:${COPY_OPTIONS};|\s?;?)[\t\x20]{0,256}(?:--[^\r\n]{0,2048})?(?:\r\n?|\n)`,
);
/** With one of these, the rows are not separated by tabs. */
const OTHER_COPY_FORMAT = /\b(?:csv|binary|delimiter)\b/i;
const CREATE = statement(String.raw`create (?:\w+ ){0,3}table\b${GAP}(?:if not exists )?${TABLE}${COMMENTS}\(`);
const SET = statement(
  String.raw`(?:update|insert into) (?:(?:only|ignore|low_priority) )?${TABLE}(?:(?:as )?\w{1,64} )?${COMMENTS}(?<!\w)set (?=${COMMENTS}(?:${NAME}\.)?${NAME}${GAP}=)`,
);
/** What an INSERT does to a row that exists. */
const UPSERT = statement("(?<=duplicate key )update |(?<=do )update set ");
const STARTS_STATEMENT = /(?<=(?:^|[\n;])[ \t]{0,64})/y;
const WHERE = /(?<!\w)where\s/iy;
const DEFINES_NO_COLUMNS = /where|alter|update/iy;
const SOURCE = new RegExp(String.raw`\b(?:from|update)\s{1,256}${TABLE}`, "giu");
const LONGEST_SELECT = 2048;
const MYSQL_OPTIONS = /\s{0,256}engine\s?=/iy;
const COPIED_HEX = /^\\\\x(?=[\da-f]{2})[\da-f]*$/i;

export class SqlStatements {
  /** The columns of each table, by its name with its schema, and by its name alone. */
  readonly #tables = new Map<string, readonly Column[]>();
  readonly #dialect: Dialect = { hasBackslashes: false };
  #columnCount = 0;
  /** A dump repeats one head for every row. */
  #last: { head: string; isDump: boolean; columns: Columns } | undefined;

  readonly open = (window: Window, at: number, fields: Fields, root: Field): Opening | undefined => {
    const { raw } = window;
    const insert = matchAt(INSERT, raw, at);
    if (insert) {
      const passage = new SqlValues(this.#columns(insert, fields, root), this.#dialectOf(insert[0]));
      return { end: at + insert[0].length, passage };
    }
    if (fields.plan.needsNames) this.#checkUnreadForms(raw, at, fields, root);
    const copy = matchAt(COPY, raw, at);
    if (copy) return this.#openCopy(copy, fields, root);
    const upsert = matchAt(UPSERT, raw, at)?.[0];
    if (upsert && this.#last) {
      const { head, columns } = this.#last;
      return { end: at + upsert.length, passage: new SqlClauses(fields, columns.table, this.#dialectOf(head)) };
    }
    const isWhere = matchAt(WHERE, raw, at) !== null;
    const [head = "", name] = (isWhere ? tableBefore(raw, at) : matchAt(SET, raw, at)) ?? [];
    if (name !== undefined) {
      window.startRecord();
      const passage = new SqlClauses(fields, fields.named(root, bareName(name)), this.#dialectOf(head));
      return { end: isWhere ? at : at + head.length, passage };
    }
    if (matchAt(DEFINES_NO_COLUMNS, raw, at)) return { end: at + 1 };
    const table = matchAt(CREATE, raw, at)?.[1];
    const defined = table && definedColumns(raw, CREATE.lastIndex);
    if (!defined) return raw.includes(";\n", at) ? { end: at + 1 } : undefined;
    if (matchAt(MYSQL_OPTIONS, raw, defined.end)) this.#dialect.hasBackslashes = true;
    this.#define(table, defined.columns);
    return { end: CREATE.lastIndex };
  };

  /** Keeps the fields that the user protects from getting past in statements that are not read. */
  #checkUnreadForms(raw: string, at: number, fields: Fields, root: Field): void {
    const altered = matchAt(ALTER_COLUMNS, raw, at)?.[1];
    // Later rows must now list their columns.
    if (altered) this.#define(altered, []);
    const selected = matchAt(INSERT_SELECTED, raw, at);
    if (selected && startsDumpStatement(selected, fields, root) && this.#columns(selected, fields, root).hasProtected)
      throw fieldsCannotApply("an INSERT that selects literal values");
  }

  #openCopy(copy: RegExpExecArray, fields: Fields, root: Field): Opening {
    const end = copy.index + copy[0].length;
    const columns = this.#columns(copy, fields, root);
    if (!OTHER_COPY_FORMAT.test(copy[3] ?? "")) return { end, passage: copiedRows(columns, copy[0].slice(-1)) };
    // psql's `\copy` and a statement in a log have no rows after them.
    if (!fields.plan.needsNames || !startsDumpStatement(copy, fields, root)) return { end };
    throw fieldsCannotApply("a COPY whose rows are not in the default format");
  }

  #dialectOf(head: string): Dialect {
    return head.includes("`") ? { hasBackslashes: true } : this.#dialect;
  }

  #define(table: string, columns: readonly Column[]): void {
    const [qualified, bare] = keysOf(table);
    this.#columnCount += columns.length - (this.#tables.get(qualified)?.length ?? -1);
    if (this.#columnCount > MAX_COLUMNS) throw beyondLimit(`its tables have more than ${MAX_COLUMNS} columns`);
    this.#tables.set(qualified, columns).set(bare, columns);
    this.#last = undefined;
  }

  #columns(match: RegExpExecArray, fields: Fields, root: Field): Columns {
    const [head, tableName = "", list] = match;
    const isDump = startsDumpStatement(match, fields, root);
    if (this.#last?.head === head && this.#last.isDump === isDump) return this.#last.columns;
    const table = fields.named(root, bareName(tableName));
    const [qualified, bare] = keysOf(tableName);
    const defined = this.#tables.get(qualified) ?? this.#tables.get(bare) ?? [];
    const columns = new Columns(fields, table, list ? namesIn(list).map((name) => ({ name })) : defined, isDump);
    this.#last = { head, isDump, columns };
    return columns;
  }
}

function fieldsCannotApply(what: string): Error {
  return unreadable(`This SQL has ${what}, so fields cannot apply.`);
}

function bareName(table: string): string {
  return namesIn(table).at(-1) ?? "";
}

/** A table's name with its schema, and without it. */
function keysOf(table: string): [qualified: string, bare: string] {
  const names = namesIn(table.toLowerCase());
  return [names.join("\n"), names.at(-1) ?? ""];
}

/** Whether the statement stands by itself, and is not quoted in a log line or a value. */
function startsDumpStatement({ input, index }: RegExpExecArray, fields: Fields, root: Field): boolean {
  return root === fields.root && matchAt(STARTS_STATEMENT, input, index) !== null;
}

/** The nearest table before a WHERE, if a statement begins there. "Where" is an English word too. */
function tableBefore(raw: string, at: number): RegExpExecArray | undefined {
  const before = raw.slice(Math.max(0, at - LONGEST_SELECT), at);
  const statement = before.slice(before.lastIndexOf(";") + 1);
  if (!/\b(?:select\s|delete\s+from\s|update\s+\S+\s+set\s)/i.test(statement)) return undefined;
  return [...statement.matchAll(SOURCE)].at(-1);
}

/** PostgreSQL's rows after `COPY`, up to `\.`. `lineEnd` is the last character of the statement's own line. */
function copiedRows(columns: Columns, lineEnd: string): Lines {
  let [column, count] = [0, 0];
  return new Lines({
    separator: lineEnd === "\r" ? /[\t\r]/g : /\t|\r?\n/g,
    syntax: COPIED,
    startLine(raw, start) {
      if (raw.startsWith("\\.", start)) return false;
      const end = raw.indexOf(lineEnd, start);
      const seen = raw.slice(start, end < 0 ? undefined : end).split("\t").length;
      // The rest of the line may be in the next window.
      [column, count] = [0, end < 0 ? Math.max(seen, columns.count) : seen];
      columns.checkNames(count);
      return true;
    },
    fieldOf: (text) => (text === "\\N" ? undefined : columns.at(column, count)),
    encodingOf: (text) => (COPIED_HEX.test(text) ? { prefix: 3, syntax: hexSyntaxOf(text.slice(3)) } : undefined),
    pass: () => void column++,
  });
}
