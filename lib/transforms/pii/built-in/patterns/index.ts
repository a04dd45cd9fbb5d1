// Finds everything but names and addresses. One pass splits the text into ASCII tokens, and cheap tests decide which
// patterns to try at each. A value is found in one of two ways:
//
// - By its shape: numbers.ts, phones.ts, codes.ts, id-shapes.ts, network.ts, dates.ts, prefixed-secrets.ts and
//   private-keys.ts.
// - By a label before it: keywords.ts looks words up in labels.ts, id-labels.ts and secret-labels.ts.

import { isDigit } from "../../characters.ts";
import { codeUnitsOf } from "../code-units.ts";
import type { Finder } from "../part.ts";
import { matchCode } from "./codes.ts";
import { matchAge, matchDateTime } from "./dates.ts";
import { DATE_WORD_HASHES, hashLetter, matchLabelled, matchNonAsciiLabel, mayBeLabel } from "./keywords.ts";
import { matchEmail, matchHandle, matchIpv6, matchMac, matchUrl, matchUrlPassword } from "./network.ts";
import { matchNumber } from "./numbers.ts";
import { matchPrefixedSecret, mayStartSecret } from "./prefixed-secrets.ts";
import type { Scan } from "./scan.ts";

const DIGIT = 1;
const UPPER = 2;
const LOWER = 4;
const NOT_HEX = 8;
/** The kind of every code unit, so that a look-up needs no range check. */
const KINDS = new Uint8Array(2 ** 16);
for (let code = 0; code < 128; code++) {
  const lower = code | 32;
  if (isDigit(code)) KINDS[code] = DIGIT;
  else if (lower >= 97 && lower <= 122) KINDS[code] = (code === lower ? LOWER : UPPER) | (lower > 102 ? NOT_HEX : 0);
}
const SPACE = 32;
const DOLLAR = 36;
const HYPHEN = 45;
const DOT = 46;
const SLASH = 47;
const COLON = 58;
const AT = 64;
const UNDERSCORE = 95;
/** The length of an AWS access key, which is the one code that may have no digit. */
const ACCESS_KEY_LENGTH = 20;

function codeAt(codes: Uint16Array, at: number): number {
  return codes[at] as number;
}

function kindOf(code: number): number {
  return KINDS[code] as number;
}

/** Whether two colons are together or seven are close, as in an IPv6 address and never in a time of day. */
function hasManyColons(codes: Uint16Array, colon: number): boolean {
  for (let at = colon + 1, last = colon, colons = 1; at - last <= 5; at++) {
    const code = codeAt(codes, at);
    if (code === COLON) {
      if (at === last + 1 || ++colons === 7) return true;
      last = at;
    } else if (!kindOf(code)) break;
  }
  return false;
}

/** Whether a short token is two letters and a number, as at the start of `GB82 WEST`, `AB 12` and `RJ-27`. */
function startsLikeCode(codes: Uint16Array, start: number): boolean {
  const third = codeAt(codes, start + 2);
  const isGap = third === SPACE || third === HYPHEN;
  return !isDigit(codeAt(codes, start)) && isDigit(isGap ? codeAt(codes, start + 3) : third);
}

/** Tries what may begin with this token, whose characters are of these `kinds`. Returns where that ends, or 0. */
function matchShapes(scan: Scan, start: number, end: number, kinds: number): number {
  const { codes } = scan;
  const length = end - start;
  const next = codeAt(codes, end);
  if (length <= 4 && !(kinds & NOT_HEX)) {
    const mayBeMac =
      length === 2
        ? (next === COLON || next === HYPHEN) && codeAt(codes, end + 6) === next
        : length === 4 && next === DOT;
    const taken =
      (mayBeMac && matchMac(scan, start)) || (next === COLON && hasManyColons(codes, end) && matchIpv6(scan, start));
    if (taken) return taken;
  }
  if (kinds === DIGIT) return matchNumber(scan, start, end);
  const mayBeCode =
    length >= 9
      ? kinds & DIGIT
        ? kinds & UPPER || length >= 15
        : length === ACCESS_KEY_LENGTH
      : (length === 2 || (length >= 4 && kinds & DIGIT)) && startsLikeCode(codes, start);
  return mayBeCode ? matchCode(scan, start) : 0;
}

/** Tries the labels among the words of a token such as `userPassword` or `cvv2`. */
function matchInnerLabels(scan: Scan, start: number, end: number): void {
  let hash = 0;
  let wordStart = start;
  for (let at = start; at < end; at++) {
    const code = codeAt(scan.codes, at);
    if (isDigit(code)) return;
    hash = hashLetter(hash, code);
    const next = kindOf(codeAt(scan.codes, at + 1));
    const continues = next & LOWER || (next & UPPER && code < 97 && !(kindOf(codeAt(scan.codes, at + 2)) & LOWER));
    if (continues) continue;
    if (mayBeLabel(hash)) matchLabelled(scan, wordStart, hash);
    hash = 0;
    wordStart = at + 1;
  }
}

export const findPatterns: Finder = (text, wants, findings) => {
  const codes = codeUnitsOf(text);
  const scan: Scan = { text, codes, wants, findings, labelEnds: new Map(), phoneEnd: 0, fewDigitsEnd: 0 };
  matchTokens(scan, codes, text.length, {
    dates: wants("DATE_TIME"),
    urls: wants("URL"),
    ages: wants("AGE"),
    handles: wants("USERNAME"),
    secrets: wants("SECRET"),
  });
};

/** The types that are only looked for if they are wanted. */
type Wanted = Readonly<Record<"dates" | "urls" | "ages" | "handles" | "secrets", boolean>>;

/** Reads no property before its loop. V8 would compile the function before it has seen that read, and then again. */
function matchTokens(scan: Scan, codes: Uint16Array, length: number, wanted: Wanted): void {
  // Copy the table to a local. A bundler turns a module's constants into variables, which a loop would reload.
  const table = KINDS;
  let shapeEnd = 0;
  let dateEnd = 0;
  let urlEnd = 0;
  let secretEnd = 0;
  for (let at = 0; at < length; ) {
    let code = codes[at] as number;
    let kind = table[code] as number;
    if (kind === 0) {
      if (code === AT) {
        matchEmail(scan, at);
        if (wanted.handles) matchHandle(scan, at);
      } else if (code === COLON) {
        const next = codeAt(codes, at + 1);
        if (next === SLASH) matchUrlPassword(scan, at);
        else if (next === COLON && at >= shapeEnd && (at === 0 || !kindOf(codeAt(codes, at - 1))))
          shapeEnd = matchIpv6(scan, at);
      } else if (code === DOLLAR) {
        if (wanted.secrets && at >= secretEnd && mayStartSecret(codes, at)) secretEnd = matchPrefixedSecret(scan, at);
      } else if (code > 127) matchNonAsciiLabel(scan, at);
      at++;
      continue;
    }
    const start = at;
    const first = kind;
    let rest = 0;
    let hash = 0;
    do {
      hash = hashLetter(hash, code);
      code = codes[++at] as number;
      kind = table[code] as number;
      rest |= kind;
    } while (kind !== 0);
    const kinds = first | rest;

    if (first !== DIGIT) {
      if (rest & (DIGIT | UPPER)) matchInnerLabels(scan, start, at);
      else if (mayBeLabel(hash)) matchLabelled(scan, start, hash);
      const goesOn = rest & (DIGIT | UPPER) || code === UNDERSCORE || code === HYPHEN || code === DOT;
      if (goesOn && wanted.secrets && start >= secretEnd && mayStartSecret(codes, start))
        secretEnd = matchPrefixedSecret(scan, start);
    }
    // A word of letters alone starts a shape only as hex, a country's code or an access key.
    const mayBeShape =
      kinds & DIGIT || !(kinds & NOT_HEX) || (kinds & UPPER && (at - start === 2 || at - start === ACCESS_KEY_LENGTH));
    if (mayBeShape && start >= shapeEnd) shapeEnd = matchShapes(scan, start, at, kinds);
    if (wanted.dates && start >= dateEnd && (kinds & DIGIT || DATE_WORD_HASHES.has(hash)))
      dateEnd = matchDateTime(scan, start);
    if (wanted.urls && start >= urlEnd && (code === DOT || code === COLON || code === HYPHEN))
      urlEnd = matchUrl(scan, start);
    if (wanted.ages && kinds === DIGIT) matchAge(scan, start, at);
  }
}
