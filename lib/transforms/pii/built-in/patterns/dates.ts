import { endOf, LIKELY, report, type Scan } from "./scan.ts";

export const MONTHS =
  "january february march april may june july august september october november december jan feb mar apr jun jul aug sept sep oct nov dec";
export const WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday";
export const SHORT_WEEKDAYS = "mon tues tue wed thurs thu fri sat sun";

const either = (words: string): string => `(?:${words.replaceAll(" ", "|")})`;
const MONTH = `${either(MONTHS)}(?![a-z])`;
const DAY = String.raw`(?:3[01]|[12]\d|0?[1-9])`;
const NTH = `${DAY}(?:st|nd|rd|th)?`;
export const YEAR: string = String.raw`(?:1[89]|20)\d\d`;
const MERIDIEM = String.raw` ?[ap](?:m\b|\.m\.)`;
const ZONE = String.raw`(?:z| ?[+-](?:0\d|1[0-4]):?[0134][05]| (?:utc|gmt|[ecmp][sd]t|ces?t|bst|ist)\b)?`;
const TIME = String.raw`(?:(?:2[0-3]|[01]?\d):[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?)?(?:${MERIDIEM})?${ZONE}|(?:1[0-2]|0?[1-9])(?:\.[0-5]\d)?(?:${MERIDIEM}| o['’]clock))`;
const SPELLINGS = [
  `${YEAR}[/.-](?:1[0-2]|0?[1-9]|${MONTH})[/.-]${DAY}`,
  String.raw`${DAY}[/-]${DAY}[/-](?:${YEAR}|\d\d)`,
  String.raw`${DAY}\. ?${DAY}\. ?${YEAR}|[0-3]\d\.[01]\d\.\d\d`,
  String.raw`${DAY}[/-]?${MONTH}[/-]?(?:${YEAR}|\d\d)`,
  String.raw`${NTH}(?:\.| of)? ${MONTH}(?:\.?,? (?:${YEAR}|'?\d\d(?!:)))?`,
  String.raw`${MONTH}\.?(?:[ -]{1,2}|(?: the ))${NTH}(?:(?:, ?|[ -])${YEAR})?`,
  String.raw`${MONTH}\.?(?:,| of)? ${YEAR}`,
];
export const DATE: string = `(?:${either(`${WEEKDAYS} ${SHORT_WEEKDAYS}`)},? (?:the )?)?(?:${SPELLINGS.join("|")})(?:(?:[t:]|,? (?:at )?)${TIME}(?: ${YEAR})?)?`;

const YEAR_CUE = String.raw`(?<=\b(?:in|since|during|until|till|from|before|after|circa|around|year|early|late|mid|(?:as|[a-z]{3,12}(?<!total|count|limit|size|sum|out|maximum|minimum)) of|${YEAR} (?:to|and))[ -]|©\s|\byear["':= ]{1,4})`;
const MONTH_CUE = String.raw`(?<=\b(?:in|since|during|until|last|next|early|late|of) )`;
const DATE_TIME = new RegExp(
  String.raw`(?<!\d[./])(?:${DATE}|(?<!\d:)${TIME}|${either(WEEKDAYS)}s?|(?:0[1-9]|1[0-2])/${YEAR}|${YEAR}(?:[\u2013-]${YEAR}|s)|(?=\d{4})${YEAR_CUE}${YEAR}|(?=[a-z])${MONTH_CUE}${MONTH})(?![a-z\d]|\.\d)`,
  "iy",
);

export function matchDateTime(scan: Scan, start: number): number {
  const end = endOf(DATE_TIME, scan.text, start);
  // In lower case and without a year, "may" is the verb.
  if (!end || /^(?:\d+ )?may(?: \d\d?)?$/.test(scan.text.slice(start, end))) return 0;
  return report(scan, "DATE_TIME", start, end, LIKELY);
}

const AGE =
  /\d{1,3}(?:[ -](?:years?|yrs?|months?)[ -](?:old|of age)| ?y\/?o)\b|(?<=\b(?:I am|I['’]m|s?he is|s?he['’]s|turned|turns) )\d\d?(?=[.,!](?!\d)| and\b| now\b|$)/iy;

export function matchAge(scan: Scan, start: number, end: number): void {
  if (endOf(AGE, scan.text, start)) report(scan, "AGE", start, end, LIKELY);
}
