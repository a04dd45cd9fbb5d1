import { charAt, matchAt } from "../../../text/match-at.ts";
import { isDigit } from "../../characters.ts";
import { kindOfLineAt } from "../log-lines.ts";
import { passesLuhn, passesNhsCheck, passesVerhoeff } from "./checksums.ts";
import { matchIdNumber } from "./id-shapes.ts";
import { matchIpv4 } from "./network.ts";
import { matchPhone } from "./phones.ts";
import { CERTAIN, digitsOf, endOf, LIKELY, report, type Scan } from "./scan.ts";

const ISSUERS = [
  /4\d{12}(?:\d{3}){0,2}/, // Visa
  /(?:5[1-5]\d\d|222[1-9]|22[3-9]\d|2[3-6]\d\d|27[01]\d|2720)\d{12}/, // Mastercard
  /3[47]\d{13}/, // American Express
  /3(?:0[0-59]|[689]\d)\d{11,16}/, // Diners Club
  /35\d{14,17}|(?:2131|1800)\d{11}/, // JCB
  /(?:6\d|8[12])\d{14,17}/, // Discover, UnionPay, RuPay
  /(?:5[06-8]\d\d|6304|6390|67\d\d|0604)\d{8,15}/, // Maestro
  /220[0-4]\d{12,15}|9792\d{12}/, // Mir, Troy
];
const ISSUED = new RegExp(`^(?:${ISSUERS.map((issuer) => issuer.source).join("|")})$`);

// Neither the digits of a decimal nor a part of a UUID.
const CARD =
  /(?<!\b\d{1,11}\.|[\da-f]{4}-[\da-f]{4}-)(?:\d{12,19}(?!\.(?!0\b)\d)|\d{4}([ .\u00a0\u2013-]| - | {2})\d{4,6}(?:\1\d{1,7}){1,3})(?![a-z\d])/iy;

const CARD_CUE = /card|\b(?:cc|pan|visa|amex|maestro|pa(?:id|y)|charg)/i;
const NAMED_AS_OTHER =
  /(?:(?:\b|_)(?:id|ID|ts|seq|serial|order|trace|span|block|blk|offset|size|bytes|time|timestamp|inode|nonce|hash|session)|[a-z](?:Id|ID|Time))["']?[ :=#_]{1,3}["']?-?$/;

/** Whether the context says that ungrouped digits are not a card. One random number in ten passes the checksum. */
function isOtherNumber(text: string, start: number, length: number): boolean {
  const before = text.slice(Math.max(0, start - 40), start);
  if (CARD_CUE.test(before)) return false;
  if (NAMED_AS_OTHER.test(before)) return true;
  const hasUsualLength = length === 15 || length === 16;
  return !hasUsualLength && (/(?:_|\W-|_-)$/.test(before) || kindOfLineAt(text, start) === "system");
}

function matchCard(scan: Scan, start: number): number {
  const match = matchAt(CARD, scan.text, start);
  if (!match) return 0;
  const separator = match[1];
  // The last group may be something else, such as an expiry month.
  for (let candidate = match[0]; ; ) {
    const digits = digitsOf(candidate);
    if (ISSUED.test(digits) && passesLuhn(digits) && (separator || !isOtherNumber(scan.text, start, digits.length)))
      return report(scan, "CREDIT_DEBIT_NUMBER", start, start + candidate.length, CERTAIN);
    if (!separator || digits.length <= 16) return 0;
    candidate = candidate.slice(0, candidate.lastIndexOf(separator));
  }
}

function whole(pattern: RegExp): RegExp {
  return new RegExp(String.raw`(?<!\d[.-])${pattern.source}(?![a-zA-Z\d]|[.-]\d)`, "y");
}

/** Numbers that are recognized by their grouping. Without it, they need a label. */
const GROUPED: readonly { type: string; pattern: RegExp; check?: (digits: string) => boolean }[] = [
  { type: "US_INDIVIDUAL_TAX_IDENTIFICATION_NUMBER", pattern: whole(/9\d\d([ -])(?:5\d|6[0-5]|[7-9]\d)\1\d{4}/) },
  { type: "SSN", pattern: whole(/(?!000)\d{3}([ .\u2011\u2013-])(?!00)\d\d\1(?!0000)\d{4}/) },
  { type: "IN_AADHAAR", pattern: whole(/(?<!\d )[2-9]\d{3}([ -])\d{4}\1\d{4}(?! \d)/), check: passesVerhoeff },
  { type: "CA_SOCIAL_INSURANCE_NUMBER", pattern: whole(/[1-79]\d\d-\d{3}-\d{3}/), check: passesLuhn },
  { type: "UK_NATIONAL_HEALTH_SERVICE_NUMBER", pattern: whole(/[467]\d\d \d{3} \d{4}/), check: passesNhsCheck },
];
const ISO_DATE = /(?:19|20)\d\d-[01]\d-[0-3]\d(?![\d-])/y;
const FEWEST_DIGITS = 7;

/** Whether enough digits follow for any pattern. This cheap test rules out most numbers in a log. */
function hasEnoughDigits(scan: Scan, start: number): boolean {
  if (start < scan.fewDigitsEnd) return false;
  const { codes } = scan;
  let at = start;
  for (let digits = 0, gap = 0; gap < 4; at++) {
    const code = codes[at] as number;
    if (isDigit(code)) {
      if (++digits === FEWEST_DIGITS) return true;
      gap = 0;
    } else if (endsNumbers(code)) break;
    else gap++;
  }
  scan.fewDigitsEnd = at;
  return false;
}

/** A quote, a comma, a colon, an ASCII letter or the like, or the end of the text. */
function endsNumbers(code: number): boolean {
  return code === 34 || code === 0 || code === 44 || (code > 57 && code < 128);
}

/** Whether three more numbers follow, each after a dot or each after a hyphen. */
function hasFourParts(codes: Uint16Array, firstEnd: number): boolean {
  const separator = codes[firstEnd];
  if (separator !== 46 && separator !== 45) return false;
  for (let at = firstEnd + 1, parts = 2; at < firstEnd + 9; at++) {
    if (codes[at] !== separator && !isDigit(codes[at] as number)) break;
    if (codes[at] === separator && ++parts === 4) return true;
  }
  return false;
}

function digitsFrom(codes: Uint16Array, start: number): number {
  let at = start;
  while (isDigit(codes[at] as number)) at++;
  return at - start;
}

function matchGrouped(scan: Scan, start: number): number {
  for (const { type, pattern, check } of GROUPED) {
    const end = endOf(pattern, scan.text, start);
    if (end && scan.wants(type) && (!check || check(digitsOf(scan.text.slice(start, end)))))
      return report(scan, type, start, end, LIKELY);
  }
  return 0;
}

/** Tries what may begin with the digits from `start` to `end`. Returns where that ends, or 0. */
export function matchNumber(scan: Scan, start: number, end: number): number {
  const { text } = scan;
  const length = end - start;
  const address = length <= 3 && hasFourParts(scan.codes, end) ? matchIpv4(scan, start, text[end] as "." | "-") : 0;
  if (address || !hasEnoughDigits(scan, start)) return address;
  const taken =
    (length === 4 && endOf(ISO_DATE, text, start)) ||
    matchIdNumber(scan, start, length) ||
    ((length === 4 || length >= 12) && matchCard(scan, start));
  if (taken) return taken;
  const second = length === 3 || length === 4 ? digitsFrom(scan.codes, end + 1) : 0;
  const grouped = (length === 3 ? second === 2 || second === 3 : second === 4) ? matchGrouped(scan, start) : 0;
  // An NHS number is grouped like a North American phone number, and either may be true.
  const isOther = grouped > 0 && digitsOf(text.slice(start, grouped)).length !== 10;
  if (isOther || start < scan.phoneEnd || !scan.wants("PHONE")) return grouped;
  const plus = charAt(text, start - 1) === "+" ? 1 : 0;
  const bracket = charAt(text, start - plus - 1) === "(" && charAt(text, end) === ")" ? 1 : 0;
  scan.phoneEnd = matchPhone(scan, start - plus - bracket);
  return grouped;
}
