// `key=value`, `"key":"value"` and `Key: value` in running text, where the key tells what the value is.

import { type Field, type Fields, isSensitive } from "../../model/fields.ts";
import { charAt, codeAt, matchAt } from "../../text/match-at.ts";
import { stateOf } from "../columns/field-state.ts";
import { findEmbeddedPairs } from "./embedded-pairs.ts";

export interface Pair {
  type: string;
  name: string;
  separator: number;
  start: number;
  end: number;
}

const SEPARATORS = /=|["']:|:[ \t*]/g;
const MAX_KEY_LENGTH = 64;
const LONGEST_WORD = 1024;
const MAX_KEY_WORDS = 4;
/** A queue or request ID before a colon. Each is new, and looking one up is slow. */
const HEX_ID = /(?=[a-f]{0,7}\d)[\da-f]{7,64}:/iy;

/** In quotes, which may be a call's, as in `PASSWORD('…')`. */
const QUOTED = /[ \t]{0,32}(?:\w{1,32}\()?(?:"([^"\r\n]+)"|'([^'\r\n]+(?:''[^'\r\n]*){0,64})')/y;
const SQL_KEYWORD = String.raw`(?:WHERE|AND|OR|LIMIT|ORDER|GROUP|FROM|RETURNING)\b`;
// After the first word, only those that go on like a name or a number, and are not the next key.
const WORD = String.raw`[^\s"&,;|<>{}[\]]`;
const BARE = new RegExp(
  String.raw`[ \t]{0,32}((?![='])${WORD}{1,${LONGEST_WORD}}(?:(?<![.!?]) (?!${SQL_KEYWORD})(?=[\p{Lu}\d])[\p{L}\d.'’/-]{1,64}(?![\p{L}\d.'’/=:@_-])){0,5})`,
  "uy",
);
/** The rest of a token that is longer than `BARE` reads. */
const REST = new RegExp(`${WORD}*`, "y");
const PROSE = /[ \t]*\p{L}\p{Ll}* \p{Ll}+ \p{Ll}|[ \t]*\p{Ll}+ \p{Ll}+\b(?![=:_])/uy;

function isKeyCode(code: number): boolean {
  const letter = code | 0x20;
  if (letter >= 0x61 && letter <= 0x7a) return true;
  return (code >= 0x30 && code <= 0x39) || code === 0x5f || code === 0x2d || code === 0x2e || code >= 0xc0;
}

/** As in `"key"`, `user[key]`, `**key**` and SQL's backticks. */
function closesKey(code: number): boolean {
  return code === 0x22 || code === 0x27 || code === 0x5d || code === 0x2a || code === 0x60;
}

function wordStart(text: string, end: number): number {
  const floor = Math.max(0, end - MAX_KEY_LENGTH);
  let at = end;
  while (at > floor && isKeyCode(text.charCodeAt(at - 1))) at--;
  return at;
}

/** A label before a colon may have several words: the longest that has a rule counts. */
function keyBefore(text: string, separator: number, fields: Fields): Field | undefined {
  const closed = charAt(text, separator - 1) === " " ? separator - 1 : separator;
  let end = closed;
  while (closed - end < 3 && closesKey(codeAt(text, end - 1))) end--;
  const isQuoted = end < closed;
  let key: Field | undefined;
  let words = isQuoted || text[separator] === ":" ? MAX_KEY_WORDS : 1;
  for (let wordEnd = end; words > 0; words--) {
    const start = wordStart(text, wordEnd);
    if (start === wordEnd || text.charCodeAt(start) <= 0x39) break;
    HEX_ID.lastIndex = start;
    if (wordEnd - start >= 7 && (text.charCodeAt(start) | 0x20) <= 0x66 && HEX_ID.test(text)) break;
    const field = fields.child(fields.root, text, start, end);
    if (isSensitive(field)) key = field;
    // "File name" is no person's.
    else if (key?.status === "sensitive" && /^name$/i.test(key.name)) key = undefined;
    if (charAt(text, start - 1) !== " ") break;
    wordEnd = start - 1;
  }
  return key;
}

function valueAfter(text: string, separator: number): readonly [start: number, value: string] | undefined {
  const length = text.startsWith(":** ", separator) ? 3 : text.startsWith("=>", separator) ? 2 : 1;
  QUOTED.lastIndex = BARE.lastIndex = PROSE.lastIndex = separator + length;
  const quoted = QUOTED.exec(text);
  const inQuotes = quoted?.[1] ?? quoted?.[2];
  if (inQuotes) return [QUOTED.lastIndex - 1 - inQuotes.length, inQuotes];
  const isEquals = text[separator] === "=";
  // In `user= status=200` the value is empty.
  if (isEquals && text[separator + 1] === " " && text[separator - 1] !== " ") return undefined;
  const bare = BARE.exec(text)?.[1];
  if (!bare || /^(?:null|true|false)$/.test(bare) || (!isEquals && PROSE.test(text))) return undefined;
  return [BARE.lastIndex - bare.length, bare.replace(bare.includes("(") ? /\.$/ : /\)?\.?$/, "")];
}

export function findPairs(text: string, fields: Fields): Pair[] {
  const pairs = findEmbeddedPairs(text, fields);
  for (SEPARATORS.lastIndex = 0; SEPARATORS.test(text); ) {
    const separator = SEPARATORS.lastIndex - (text.charCodeAt(SEPARATORS.lastIndex - 1) <= 0x2a ? 2 : 1);
    const key = keyBefore(text, separator, fields);
    if (!key) continue;
    const [start = 0, value] = valueAfter(text, separator) ?? [];
    if (!value) continue;
    const [firstWord = value] = value.split(" ", 1);
    for (const candidate of new Set([value, firstWord])) {
      const type = stateOf(key).verdict.typeOf?.(candidate.trim());
      if (type === undefined) continue;
      const read = start + candidate.length;
      const end = candidate.length < LONGEST_WORD ? read : read + (matchAt(REST, text, read)?.[0].length ?? 0);
      pairs.push({ type, name: key.name, separator, start, end });
      SEPARATORS.lastIndex = end;
      break;
    }
  }
  return pairs;
}
