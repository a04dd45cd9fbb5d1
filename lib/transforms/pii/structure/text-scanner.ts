// Plain text, and the passages in it whose values have labels: SQL, Markdown tables, HL7 messages and vCards.
import { matchAt } from "../characters.ts";
import type { Fields } from "./fields.ts";
import { openHl7 } from "./passages/hl7.ts";
import { openMarkdownTable } from "./passages/markdown.ts";
import type { Opening, Passage } from "./passages/passage.ts";
import { SqlStatements } from "./passages/sql-statements.ts";
import { openVcard } from "./passages/vcard.ts";
import type { Scanner, Window } from "./window.ts";

const OPENERS =
  /insert\s|replace into|create\s(?:\w{1,12}\s){0,3}table|copy\s|--:? ?[|+]|MSH\|\^|PID\|\d{0,4}\||begin:vcard/gi;
/** The longest start of an SQL statement, with its columns, that is sure to be seen whole. */
const LONGEST_HEAD = 64 * 1024;

export class TextScanner implements Scanner {
  readonly #fields: Fields;
  readonly #sql: SqlStatements;
  #passage: Passage | undefined;

  constructor(fields: Fields) {
    this.#fields = fields;
    this.#sql = new SqlStatements(fields);
  }

  scan(window: Window): number {
    let at = window.from;
    while (at < window.limit) {
      if (this.#passage) {
        at = this.#passage.read(window, at);
        if (!this.#passage.hasEnded) return at;
      }
      const { end, passage } = this.#nextOpening(window, at);
      this.#passage = passage;
      window.add(at, passage ? end : window.raw.length, "text", undefined, false);
      if (!passage) return end;
      at = end;
    }
    return at;
  }

  /** Without a passage, `end` is where the next window resumes. */
  #nextOpening(window: Window, from: number): Opening {
    const { raw, limit } = window;
    for (let at = from; ; ) {
      const opener = matchAt(OPENERS, raw, at);
      if (!opener || opener.index >= limit) return { end: window.safeCut(limit, from) };
      const { index, 0: text } = opener;
      const opening = this.#open(window, index, text);
      if (opening?.passage) return opening;
      const mayBeCutShort =
        !opening && !window.isLast && raw.length - index < LONGEST_HEAD && !raw.includes(";\n", index);
      if (mayBeCutShort) return { end: index };
      at = opening?.end ?? index + text.length;
    }
  }

  #open(window: Window, at: number, opener: string): Opening | undefined {
    if (opener.startsWith("-")) return openMarkdownTable(window, at, this.#fields);
    if (opener.includes("|")) return openHl7(window.raw, at, this.#fields);
    return opener.includes(":") ? openVcard(at + opener.length, this.#fields) : this.#sql.open(window.raw, at);
  }
}
