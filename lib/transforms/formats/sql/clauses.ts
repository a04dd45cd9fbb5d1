// What follows `SET` or `WHERE`. A literal belongs to the column that it is assigned to or compared with, and all else
// is prose. The passage ends with its statement, or where the text stops reading as SQL.
import { type Field, type Fields, isSensitive } from "../../model/fields.ts";
import { matchAt } from "../../text/match-at.ts";
import { PLAIN } from "../text/syntax.ts";
import type { Scanner, Window } from "../text/window.ts";
import { type Dialect, SqlLiterals } from "./literals.ts";
import { COMMENT, NAME, unquoted } from "./names.ts";
import { LITERAL } from "./syntax.ts";

const TOKEN = new RegExp(
  [
    String.raw`(?<space>\s{1,256}|${COMMENT})`,
    String.raw`(?<comparison>[<>!]?=|<>|[<>]|(?:i?like|in|between)\b)`,
    String.raw`(?<link>(?:and|or|where|set)\b)`,
    String.raw`(?<number>[-+]?\d[\w.:-]{0,256}(?![\w.:@/-]| \d))`,
    String.raw`(?<operator>[-+*/|(),]|::|(?:not|is|as|case|when|then|else|date|timestamp|_binary)\b(?=\s{1,256}[^\s=<>!]))`,
    String.raw`(?<placeholder>\?|[:@%]\w{1,64})`,
    String.raw`(?!['\d])(?:(?<qualifier>${NAME})\.){0,3}(?<name>${NAME})`,
  ].join("|"),
  "iuy",
);
const AFTER_STRING = /(?![\p{L}\d])/uy;
/** As in `"users"."id"`. */
const QUALIFIER = /"[^"\n]{1,256}"\./y;

/** What stands where a column's value may, and is none: a call, a placeholder or the column itself. */
function isCode({ 0: text, groups = {}, index, input }: RegExpExecArray, column: Field): boolean {
  const name = groups.name === undefined ? undefined : unquoted(groups.name);
  const isCall = name !== undefined && input[index + text.length] === "(";
  return isCall || /^(?:[()?]|\$\d{1,4}|:[a-z_]+|%s|null)$/i.test(text) || name === column.name;
}

export class SqlClauses implements Scanner {
  hasEnded = false;
  readonly #fields: Fields;
  readonly #table: Field;
  readonly #literals: SqlLiterals;
  /** The last name, and the column that the literals from here on belong to. */
  #name: Record<string, string | undefined> | undefined;
  #column: Field | undefined;
  #depth = 0;
  /** The depth of the comparison that set the column. */
  #columnDepth = 0;
  #awaitsUpperBound = false;
  #isAfterOperand = false;

  constructor(fields: Fields, table: Field, dialect: Dialect) {
    this.#fields = fields;
    this.#table = table;
    this.#literals = new SqlLiterals(dialect, AFTER_STRING);
  }

  scan(window: Window, from: number): number {
    const { raw, limit } = window;
    let at = this.#literals.resume(window, from);
    let proseStart = at;
    const endProse = (): void => window.add(proseStart, at, PLAIN, undefined, false);
    while (at < limit && !this.hasEnded && !this.#literals.isUnfinished) {
      const column = this.#isAfterOperand ? undefined : this.#column;
      const literal = column && !matchAt(QUALIFIER, raw, at) ? this.#literals.find(window, at) : undefined;
      const token = literal ? undefined : matchAt(TOKEN, raw, at);
      const end = at + (token?.[0].length ?? 0);
      if (column && (literal || token?.groups?.number)) {
        endProse();
        proseStart = at;
        if (!literal) window.add(at, end, LITERAL, column);
        const next = literal ? this.#literals.add(window, literal, column, this.#depth > this.#columnDepth) : end;
        this.hasEnded = this.#literals.isBroken;
        if (next === undefined) break;
        proseStart = at = next;
        this.#isAfterOperand = true;
      } else if (!token || !this.#takes(token)) this.hasEnded = true;
      else if (this.#column && isCode(token, this.#column)) {
        endProse();
        proseStart = at = end;
      } else at = end;
    }
    endProse();
    return at;
  }

  /** Whether a token that is no column's value may come next. */
  #takes({ 0: text, groups = {} }: RegExpExecArray): boolean {
    if (groups.space) return true;
    const isOperand = Boolean(groups.name ?? groups.number ?? groups.placeholder);
    if (isOperand && this.#isAfterOperand) return false;
    this.#isAfterOperand = isOperand || text === ")";
    if (groups.name) this.#name = groups;
    else if (groups.comparison) this.#compare(text);
    else if (text === "(") this.#depth++;
    else if (text === ")") return --this.#depth >= 0;
    else if (groups.link && this.#awaitsUpperBound) this.#awaitsUpperBound = false;
    else if (groups.link || (text === "," && this.#depth <= this.#columnDepth)) this.#column = this.#name = undefined;
    return true;
  }

  #compare(operator: string): void {
    const { qualifier, name } = this.#name ?? {};
    const [fields, table] = [this.#fields, this.#table];
    this.#awaitsUpperBound = /^between/i.test(operator);
    this.#columnDepth = this.#depth;
    this.#column = name === undefined ? undefined : fields.named(table, unquoted(name));
    if (!this.#column || qualifier === undefined || isSensitive(this.#column)) return;
    // The qualifier is an alias, or another table of a join.
    const joined = fields.named(fields.named(table.parent ?? table, unquoted(qualifier)), this.#column.name);
    if (isSensitive(joined) || this.#column.status === "kept") this.#column = joined;
  }
}
