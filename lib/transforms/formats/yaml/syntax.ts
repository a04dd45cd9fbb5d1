// How each style of scalar is decoded, and what a replacement needs in order to stay one scalar.
import { type Edit, withEdits } from "../../model/text-plan.ts";
import { CONTROLS } from "../json/syntax.ts";
import { asStored, escaping, type Syntax } from "../text/syntax.ts";

/** A line break in a plain or quoted scalar, with the empty lines and the indentation after it. */
const FOLD = String.raw`\r?\n[ \t\r\n]*`;
const FOLDS = new RegExp(FOLD, "g");
const SINGLE_ESCAPES = new RegExp(`''|${FOLD}`, "g");
const DOUBLE_ESCAPES = new RegExp(
  String.raw`\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|U000[\da-fA-F]{5}|\r?\n[ \t]*|[0abtnvfre "/\\N_LP\t])|${FOLD}`,
  "g",
);
const NAMED: Readonly<Record<string, string>> = {
  ...CONTROLS,
  ...{ 0: "\0", a: "\x07", v: "\v", e: "\x1b", N: "\x85", _: "\xa0", L: "\u2028", P: "\u2029", "\r": "", "\n": "" },
};

/** Text that a parser would not read back as this same string. */
const NOT_PLAIN = /^(?:[-?:](?:\s|$)|[\s,[\]{}#&*!|>'"%@`]|---|\.\.\.)|:(?:\s|$)|\s#|\s$/;
const NOT_A_STRING = /^(?:|~|null|true|false|yes|no|on|off|[-+]?\.?\d[\w.:+-]*)$/i;
const FLOW_INDICATOR = /[,[\]{}]/;

const folded = (stored: string): string => stored.replace(/[^\n]/g, "").slice(1) || " ";
const escaped = (text: string): string => JSON.stringify(text).slice(1, -1);
const onOneLine = (text: string): string => text.replace(/\p{Cc}/gu, " ");

function unescaped(stored: string): string {
  if (!stored.startsWith("\\")) return stored === "''" ? "'" : folded(stored);
  const char = stored.charAt(1);
  return /[xuU]/.test(char) ? String.fromCodePoint(Number.parseInt(stored.slice(2), 16)) : (NAMED[char] ?? char);
}

function scalar(escapes: RegExp, write: Syntax["write"]): Syntax {
  return { escapes, decode: (stored) => stored.replace(escapes, unescaped), write };
}

/** A plain or single-quoted scalar, edited and in double quotes. Its own line breaks fold there as they did. */
function doubleQuoted(edits: readonly Edit[], raw: string, start: number, end: number, decode = asStored): string {
  const kept = (from: number, until: number): string => decode(raw.slice(from, until)).replace(/["\\]/g, "\\$&");
  const parts = edits.map((edit, index) => escaped(edit.text) + kept(edit.end, edits[index + 1]?.start ?? end));
  return `"${kept(start, edits[0]?.start ?? end)}${parts.join("")}"`;
}

/** A plain scalar gets quotes if it needs them. A part of a long one cannot, so it loses the characters that would. */
function plain(isInFlow: boolean): Syntax {
  return scalar(FOLDS, (edits, { start, end, isWhole }, raw) => {
    if (!isWhole) return escaping((text) => text.replace(/[^\p{L}\p{N}.]/gu, "_") || "_")(edits);
    const text = withEdits(raw, edits, start, end);
    const isUnsafe = NOT_PLAIN.test(text) || NOT_A_STRING.test(text) || (isInFlow && FLOW_INDICATOR.test(text));
    if (!isUnsafe && !edits.some((edit) => /^$|\p{Cc}/u.test(edit.text))) return edits;
    return [{ start, end, text: doubleQuoted(edits, raw, start, end) }];
  });
}

export const PLAIN_IN_BLOCK: Syntax = plain(false);
export const PLAIN_IN_FLOW: Syntax = plain(true);
export const DOUBLE_QUOTED: Syntax = scalar(DOUBLE_ESCAPES, escaping(escaped));
/** Only double quotes can escape a line break. */
export const SINGLE_QUOTED: Syntax = scalar(SINGLE_ESCAPES, (edits, { start, end, isWhole }, raw) => {
  if (!isWhole || edits.every(({ text }) => text === onOneLine(text)))
    return escaping((text) => onOneLine(text).replaceAll("'", "''"))(edits);
  const text = doubleQuoted(edits, raw, start, end, (stored) => stored.replaceAll("''", "'"));
  return [{ start: start - 1, end: end + 1, text }];
});
/** The name of a tag, an anchor or an alias. */
export const NODE_NAME: Syntax = { decode: asStored, write: escaping((text) => text.replace(/\W/g, "_") || "_") };
export const COMMENT: Syntax = { decode: asStored, write: escaping(onOneLine) };

/** A literal block whose lines have this indentation. Its slot starts after that of the first. */
export function literalBlock(indent: number): Syntax {
  const escapes = new RegExp(String.raw`\r?\n {0,${indent}}`, "g");
  return {
    escapes,
    decode: (stored) => stored.replace(escapes, "\n"),
    write: (edits, slot) =>
      edits.map(({ start, end, text }) => {
        // The first line sets the indentation, so it must not start with a space.
        const visible = start === slot.start ? text.trimStart() || "_" : text;
        return { start, end, text: visible.replace(/\r\n?|\n/g, `\n${" ".repeat(indent)}`) };
      }),
  };
}

/**
 * The same for a folded block, whose `>` stands `headerDistance` before its slot. Between two lines that are indented no
 * further, one line break is a space, and of several the first is dropped.
 */
export function foldedBlock(indent: number, headerDistance: number): Syntax {
  const lineBreak = String.raw`\r?\n {0,${indent}}`;
  const afterText = String.raw`(?=\r?\n)(?<=(?:^|\n {${indent}})\S[^\n]*)${lineBreak}`;
  const escapes = new RegExp(
    String.raw`(${afterText}(?=\S))|${afterText}${lineBreak}(?=(?:${lineBreak})*\S)|${lineBreak}`,
    "g",
  );
  const decode = (stored: string): string =>
    /^\r?\n\s*$/.test(stored) ? "\n" : stored.replace(escapes, (_, joins) => (joins ? " " : "\n"));
  const literal = literalBlock(indent);
  return {
    escapes,
    decode,
    write(edits, slot, raw) {
      const { start, end, isWhole } = slot;
      // Edits must stay in order, and a comment after the header may have its own.
      const mayChangeStyle = isWhole && !raw.slice(start - headerDistance, start).includes("#");
      if (!mayChangeStyle || !edits.some(({ text }) => text.includes("\n"))) return literal.write(edits, slot, raw);
      // A line break in a replacement would be folded, so the block becomes a literal one.
      const marked = edits.map((edit) => ({ ...edit, text: edit.text.replaceAll("\n", "\0") }));
      const text = decode(withEdits(raw, marked, start, end)).replaceAll("\0", "\n");
      const header = { start: start - headerDistance, end: start - headerDistance + 1, text: "|" };
      return [header, ...literal.write([{ start, end, text }], slot, raw)];
    },
  };
}
