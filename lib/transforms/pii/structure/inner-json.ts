// A redacted number becomes a string. In JSON that sits inside a string or a cell, its quotes need escapes too.
import { matchAt } from "../characters.ts";
import type { Span } from "./spans.ts";
import { escaped, literalOf } from "./syntax.ts";

const NUMBER = /^-?\d[\d.]*$/;
const AFTER_KEY = /(?<=[{,] {0,8}\1[^"]{1,256}(\\{0,15}"{1,8}) {0,8}: {0,8}\[? {0,8})/y;
const BEFORE_NEXT = /(?:\s|\\+[nrt]){0,64}[,}\]]/y;
/** Longer values are not parsed, which would take time for each number in them. */
const MAX_PARSED_LENGTH = 8192;

function isJson(text: string): boolean {
  try {
    return typeof JSON.parse(text) === "object";
  } catch {
    return false;
  }
}

/** What must stand on both sides of a span's replacement, as the stored text spells it. Mostly nothing. */
export function innerQuote(raw: string, { start, end, slot }: Span): string {
  const { syntax } = slot;
  if (syntax !== "string" && syntax !== "quoted" && syntax !== "backslashed") return "";
  if (start === slot.start || !NUMBER.test(raw.slice(start, end)) || !matchAt(BEFORE_NEXT, raw, end)) return "";
  const key = matchAt(AFTER_KEY, raw, start);
  if (key?.[1] && key[1] !== '"') return key[1];
  if (slot.end - slot.start > MAX_PARSED_LENGTH) return "";
  // Only a value in its own right can give way to a string.
  const withString = `${literalOf(raw.slice(slot.start, start), syntax)}""${literalOf(raw.slice(end, slot.end), syntax)}`;
  return isJson(withString) ? escaped('"', syntax) : "";
}
