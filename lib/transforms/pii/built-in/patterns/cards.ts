import { matchAt } from "../../characters.ts";
import { passesLuhn } from "./checksums.ts";
import { CERTAIN, digitsOf, report, type Scan } from "./scan.ts";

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

export function matchCard(scan: Scan, start: number): number {
  const match = matchAt(CARD, scan.text, start);
  if (!match) return 0;
  const separator = match[1];
  // The last group may be something else, such as an expiry month.
  for (let candidate = match[0]; ; ) {
    const digits = digitsOf(candidate);
    if (ISSUED.test(digits) && passesLuhn(digits))
      return report(scan, "CREDIT_DEBIT_NUMBER", start, start + candidate.length, CERTAIN);
    if (!separator || digits.length <= 16) return 0;
    candidate = candidate.slice(0, candidate.lastIndexOf(separator));
  }
}
