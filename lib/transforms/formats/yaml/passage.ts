// YAML that nothing declares: a value, a part of a log, or a file with another name. A form, a mail's header and a chat
// have lines of `Label: value` too, so it counts only with a sign that they lack.
import type { Field, Fields } from "../../model/fields.ts";
import { matchAt } from "../../text/match-at.ts";
import { type Opening, scanWhole, type Window } from "../text/window.ts";
import { YamlScanner } from "./scanner.ts";

const KEY = String.raw`[a-zA-Z_][\w./-]{0,127}`;
/** As programs write them, and forms do not. */
const SMALL_KEY = String.raw`[a-z_][\w./-]{0,127}`;
const INDENT = " {0,64}";
const BREAK = String.raw`\r?\n`;
const BLOCK = String.raw` [|>][-+\d]{0,2}`;

/** The start of a text that begins as YAML may, or a line that opens a block, a nested collection or a list of records. */
export const YAML_OPENER: string = String.raw`^(?:[-#%]|${KEY}:\s)|\n${INDENT}(?:${KEY}:(?:${BLOCK})?${BREAK}[ -]|- ${KEY}: )`;
const OPENS_TEXT = new RegExp(YAML_OPENER, "y");

/** Past the first line, every opener has an indent or a hyphen at the start of a line. */
export function mayHaveYaml(text: string): boolean {
  return text.includes("\n ") || text.includes("\n-") || matchAt(OPENS_TEXT, text, 0) !== null;
}

const SIGNS = [
  `(?:- )?${KEY}:${BLOCK}${BREAK} `,
  String.raw`${SMALL_KEY}:(?: &\S{1,64})?${BREAK}(?: {1,64}(?:- )?|- )(?:${SMALL_KEY}|[A-Z][A-Z\d]{0,63}_\w{1,64}):\s`,
  String.raw`${KEY}:${BREAK} {1,64}${KEY}:${BREAK} {2,64}${KEY}:\s`,
  String.raw`- ${SMALL_KEY}:[^\n]{0,4096}\n {2,64}${SMALL_KEY}:\s`,
  `(?<list>${SMALL_KEY}):${BREAK}${INDENT}- `,
];
/** These count only in a text that is YAML from its first line. */
const WEAK_SIGNS = [
  String.raw`---${BREAK}(?:- )?${SMALL_KEY}:\s`,
  String.raw`(?:- )?${SMALL_KEY}: (?:"[^\n]{0,4096}"|'[^\n]{0,4096}'|\[[^\n]{0,4096}\]|\{[^\n]{0,4096}\}|&\w[^\n]{0,4096})${BREAK}`,
];
const SIGN_HERE = new RegExp(`${INDENT}(?:${SIGNS.join("|")})`, "y");
const ANY_SIGN = new RegExp(`^${INDENT}(?:${[...SIGNS, ...WEAK_SIGNS].join("|")})`, "m");
/** Each line before the first key must match in only one way, or a failure would take exponential time. */
const FIRST_LINE = new RegExp(String.raw`(?:(?:[#%][^\n]{0,4096}|(?:---)?\r{0,2})\n){0,256}(?:- )?${KEY}:\s`, "y");
/** What may stand in the leftmost column. A log's next line does not. */
const OUTER_LINE = new RegExp(
  String.raw`(?!(?:TRACE|DEBUG|INFO|WARN|WARNING|ERROR|FATAL|LOG):)(?:${KEY}|"[^"\n]{1,256}"|'[^'\n]{1,256}'|<<):(?:\s|$)|(?:-|---|\.\.\.)(?:\s|$)|[#%\]}]|\{\{`,
  "y",
);
const SPACES = / */y;
/** The scanner of text waits no longer for the rest of a passage. */
const LONGEST_WAIT = 60 * 1024;

/** Where the lines stop that are as far indented as the one at `start`, and may be YAML. */
function endOfYaml(raw: string, start: number): number {
  const indentAt = (at: number): number => matchAt(SPACES, raw, at)?.[0].length ?? 0;
  const indent = indentAt(start);
  let at = start;
  while (at < raw.length) {
    const spaces = indentAt(at);
    const isBlank = /[\r\n]/.test(raw.charAt(at + spaces));
    if (!isBlank && (spaces < indent || (spaces === indent && !matchAt(OUTER_LINE, raw, at + spaces)))) break;
    at = raw.indexOf("\n", at) + 1 || raw.length;
  }
  return at;
}

/** Where the YAML ends that a text starts with, or 0. */
function leadingYaml(text: string): number {
  if (!matchAt(FIRST_LINE, text, 0)) return 0;
  const end = endOfYaml(text, 0);
  const sign = ANY_SIGN.exec(text.slice(0, end));
  // A mail's header starts with a capital, and may have a line of any shape.
  const isForm = /^[A-Z]/.test(text) && !matchAt(SIGN_HERE, text, sign?.index ?? 0);
  return sign && !isForm ? end : 0;
}

/** Whether the start of a file is clearly YAML. Its last line may be cut short. */
export function isYaml(sample: string): boolean {
  return (
    leadingYaml(sample) > sample.trimEnd().lastIndexOf("\n") + Number(sample.endsWith("\n")) && sample.includes("\n")
  );
}

export function openYaml({ raw, isLast }: Window, at: number, fields: Fields, root: Field): Opening | undefined {
  const start = raw[at] === "\n" ? at + 1 : at;
  // As under the key `config.yaml` of a ConfigMap.
  const isDeclared = start === 0 && /(?:^|[._])ya?ml$/i.test(root.name);
  let end = isDeclared ? raw.length : start === 0 ? leadingYaml(raw) : 0;
  if (end === 0) {
    const sign = matchAt(SIGN_HERE, raw, start);
    // A heading over a list of bullets is prose.
    const list = sign?.groups?.list;
    if (!sign || (list !== undefined && !fields.isKnown(list))) return { end: at + 1 };
    end = endOfYaml(raw, start);
  }
  if (end === raw.length && !isLast) {
    if (end - start < LONGEST_WAIT) return undefined;
    end = raw.lastIndexOf("\n") + 1;
  }
  return end > start ? { end: start, passage: scanWhole(new YamlScanner(fields, root), end - start) } : { end: at + 1 };
}
