import { matchAt } from "../../../text/match-at.ts";
import { kindOfLineAt } from "../log-lines.ts";
import { isNational, isPlainAmongWords } from "./phone-layouts.ts";
import { digitsOf, endOf, LIKELY, report, type Scan } from "./scan.ts";

const GAP = String.raw`[ .\u00a0\u2011\u2013-]`;
const GROUPS = new RegExp(
  String.raw`(?<![a-z\d$€£#+]|\d[.:/-]|[a-z\d]-)(?:\+ ?\d{1,15}|\(\+?\d{1,5}\)${GAP}?\d{1,10}|\d{1,15})(?:${GAP}?\(\d{1,5}\)${GAP}?\d{1,10}|${GAP}\d{1,10}|(?<=\b0\d{2,4}) ?/ ?\d{3,8}){0,6}(?=x\d|ext|[^a-z\d%]|$)(?![:/.-]\d|-[\da-f]{4})`,
  "iy",
);
const EXTENSION = / ?(?:x|ext\.? ?|extension )\d{1,6}\b/iy;
const NORTH_AMERICAN =
  /(?<![a-z\d$€£#+]|\d[.-])(?:(?:\+|00)?1[ .-]?)?(?:\(\d{3}\)[ .-]?\d{3}[ .-]?\d{4}|\d{3}([.\u2011\u2013-])\d{3}\1\d{4}|[2-9]\d\d [2-9]\d\d[ -]\d{4})(?=x\d|ext|[^a-z\d]|$)(?![.-]\d)/iy;
const AREA_CODE = /^(?:\d{1,3}[ -]?)?\((?!(?:19|20)\d\d\))\+?\d{2,5}\)/;
const TRUNK_PREFIX = /^0(?:0[1-9]\d{0,2}|[1-9]\d{0,3})[ ./-]+\d\d/;
const NOT_A_PHONE =
  /^(?:\d{4}([./-])[01]?\d\1[0-3]?\d|[0-3]?\d([./-])[0-3]?\d\2\d{4})(?!\d|[.-]\d)|^[+-]?\d+\.\d+$|^(?:19|20)\d\d[ \u2013-](?:19|20)\d\d$|\d\.\d\d? |^\d{5}-\d{4}$|^[01]\d[/-][0-3]\d[/-]\d\d \d\d/;
const NATIONAL_THEN_OTHER = /^0[1-9](?: ?\d){8,9}(?= \d{3,}[ .-]\d)/;
const THOUSANDS = /^[1-9]\d{0,2}(?:[ .\u00a0]\d{3})+$/;
const CUE_BEFORE =
  /(?:phone|\b(?:tel|tlf|ph|mob|cell|mobile|fax|call(?:s|ed|ing)?|dial|ring|text|sms|whatsapp|messages?|voicemail|answer(?:s|ing)?|reach(?:ed)?|contact|hotline|landline|desk|office|home|(?:my|his|her|their|our|this|new) number)\b)[^\d,"=]{0,40}$/i;
const CUE_AFTER = /[ (-]{1,3}(?:office|home|work|mobile|cell|fax|phone|tel)\b/iy;
/** Statuses and sizes follow an access log's request, or its timings. */
const IN_ACCESS_LOG = /(?<=(?:HTTP\/\d(?:\.\d)?"|\d\.\d{3} \d{1,4}\.\d{3}) (?:[1-5]\d\d ){0,2})\d{3} \d/y;
const LINE_START = /(?<=\n ?)/y;
const LINE_END = / ?[\r\n]/y;

/** The cues that count in a log, where "message" and "home" are about programs. */
const CUE_IN_LOG =
  /(?:phone|\b(?:tel|mobile|fax|sms|whatsapp|call(?:ed|ing|er)?|dial(?:l?ed|l?ing)?))\b[a-z :]{0,16}$/i;

function hasCue(text: string, start: number, end: number): boolean {
  return endOf(CUE_AFTER, text, end) > 0 || CUE_BEFORE.test(text.slice(Math.max(0, start - 56), start));
}

/** Whether a number stands among others, as in a log line's process ids, a dump of bytes or an identifier. */
function isAmongNumbers(text: string, start: number, end: number): boolean {
  const before = text.slice(Math.max(0, start - 4), start);
  return /(?:^|[\n_[]|\d +|\b[\da-f]{2} )$/.test(before) || /^(?:_| [\da-f]{2}\b)/.test(text.slice(end, end + 4));
}

function isPhone(text: string, start: number, number: string): boolean {
  const digits = digitsOf(number).length;
  if (digits < 7 || digits > 15 || NOT_A_PHONE.test(number)) return false;
  if (number.startsWith("+")) return digits >= 8 && number[1] !== "0";
  if (AREA_CODE.test(number)) return true;
  const end = start + number.length;
  const isSystemLine = (): boolean => kindOfLineAt(text, start) === "system";
  if (isPlainAmongWords(text, start, number) && !isSystemLine()) return true;
  if (digits === number.length) return digits <= 12 && endOf(CUE_AFTER, text, end) > 0;
  const isDialled = digits >= 9 && digits <= 14 && TRUNK_PREFIX.test(number) && !/\D\d\b/.test(number);
  if (isDialled || isNational(number)) return !isSystemLine() || !isAmongNumbers(text, start, end);
  if (hasCue(text, start, end)) return !isSystemLine() || CUE_IN_LOG.test(text.slice(Math.max(0, start - 32), start));
  // Alone on its line, as in a signature.
  const alone = endOf(LINE_START, text, start) && endOf(LINE_END, text, end);
  return Boolean(alone) && digits <= 12 && /^\d{2,5}(?:[ -]\d{2,8})+$/.test(number) && !THOUSANDS.test(number);
}

function endOfGroups(text: string, start: number): number {
  let number = matchAt(GROUPS, text, start)?.[0];
  if (!number) return 0;
  // A number that is too long has run into the next one.
  number = NATIONAL_THEN_OTHER.exec(number)?.[0] ?? number;
  while (/^[+(]/.test(number) && digitsOf(number).length > 15 && number.includes(" "))
    number = number.slice(0, number.lastIndexOf(" "));
  return isPhone(text, start, number) ? start + number.length : 0;
}

/** Matches a phone number. `start` is at its first digit, or at the `+` or `(` before that. */
export function matchPhone(scan: Scan, start: number): number {
  const { text } = scan;
  if (endOf(IN_ACCESS_LOG, text, start)) return 0;
  const end = endOf(NORTH_AMERICAN, text, start) || endOfGroups(text, start);
  return end && report(scan, "PHONE", start, endOf(EXTENSION, text, end) || end, LIKELY);
}
