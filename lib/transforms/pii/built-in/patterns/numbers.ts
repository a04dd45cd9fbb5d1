import { isDigit } from "../../characters.ts";
import { matchCard } from "./cards.ts";
import { passesLuhn, passesNhsCheck, passesVerhoeff } from "./checksums.ts";
import { matchIpv4 } from "./network.ts";
import { matchPhone } from "./phones.ts";
import { digitsOf, endOf, LIKELY, report, type Scan } from "./scan.ts";

function whole(pattern: RegExp): RegExp {
  return new RegExp(String.raw`(?<!\d[.-])${pattern.source}(?![a-zA-Z\d]|[.-]\d)`, "y");
}

/** Numbers whose grouping gives them away. Without it, they need a label. */
const GROUPED: readonly { type: string; pattern: RegExp; check?: (digits: string) => boolean }[] = [
  { type: "US_INDIVIDUAL_TAX_IDENTIFICATION_NUMBER", pattern: whole(/9\d\d([ -])(?:5\d|6[0-5]|[7-9]\d)\1\d{4}/) },
  { type: "SSN", pattern: whole(/(?!000)\d{3}([ .\u2011\u2013-])(?!00)\d\d\1(?!0000)\d{4}/) },
  { type: "IN_AADHAAR", pattern: whole(/(?<!\d )[2-9]\d{3}([ -])\d{4}\1\d{4}(?! \d)/), check: passesVerhoeff },
  { type: "CA_SOCIAL_INSURANCE_NUMBER", pattern: whole(/[1-79]\d\d-\d{3}-\d{3}/), check: passesLuhn },
  { type: "UK_NATIONAL_HEALTH_SERVICE_NUMBER", pattern: whole(/[467]\d\d \d{3} \d{4}/), check: passesNhsCheck },
];
const ISO_DATE = /(?:19|20)\d\d-[01]\d-[0-3]\d(?![\d-])/y;
const FEWEST_DIGITS = 7;

/** A cheap test that spares most numbers in a log every pattern. */
function hasEnoughDigits(codes: Uint16Array, start: number): boolean {
  let digits = 0;
  for (let at = start, gap = 0; gap < 4; at++) {
    const code = codes[at] as number;
    if (isDigit(code)) {
      if (++digits === FEWEST_DIGITS) return true;
      gap = 0;
    } else if (code === 34 || code === 0 || code === 44 || (code > 57 && code < 128)) return false;
    else gap++;
  }
  return false;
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
  if (address || !hasEnoughDigits(scan.codes, start)) return address;
  const taken =
    (length === 4 && endOf(ISO_DATE, text, start)) || ((length === 4 || length >= 12) && matchCard(scan, start));
  if (taken) return taken;
  const grouped = length === 3 || length === 4 ? matchGrouped(scan, start) : 0;
  // An NHS number is grouped like a North American phone number, and either may be true.
  const isOther = grouped > 0 && digitsOf(text.slice(start, grouped)).length !== 10;
  if (isOther || start < scan.phoneEnd || !scan.wants("PHONE")) return grouped;
  const plus = text[start - 1] === "+" ? 1 : 0;
  const bracket = text[start - plus - 1] === "(" && text[end] === ")" ? 1 : 0;
  scan.phoneEnd = matchPhone(scan, start - plus - bracket);
  return grouped;
}
