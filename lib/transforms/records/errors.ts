// No message quotes a record: they reach callers and logs.

import { didYouMean } from "../../api/options.ts";
import { S3Error } from "../../s3/error.ts";

export const MAX_DEPTH = 1000;
export const MAX_COLUMNS = 100_000;

export function unreadable(message: string): S3Error {
  return new S3Error("UnexpectedContent", message, { permanent: true });
}

export function malformed(line: number, fault: string): S3Error {
  return unreadable(`The record on line ${line} ${fault}.`);
}

/** What people and programs write that JSON does not allow, as it looks with every string emptied. */
const MISTAKES: readonly (readonly [sign: RegExp, cause: string])[] = [
  [/\/[/*]|#/, "a comment"],
  [/'/, "single quotes"],
  [/\b(?:NaN|nan|Infinity|inf)\b/, "NaN or Infinity"],
  [/\b(?:None|True|False|undefined)\b/, "None, True, False or undefined"],
  [/,\s*[\]}]/, "a trailing comma"],
  [/[{,]\s*[A-Za-z_$][\w$]*\s*:/, "a key without quotes"],
  [/:\s*-?0\d/, "a number with a leading zero"],
];

/** The fault of a text that `JSON.parse` refuses, whose own message would quote it. */
export function invalidJson(json: string): string {
  const bare = json.replace(/\\./g, "").replace(/"[^"]*"/g, '""');
  const hasBadEscape = /\\(?!["/bfnrt]|u[\da-fA-F]{4})/.test(json.replaceAll("\\\\", ""));
  const cause = MISTAKES.find(([sign]) => sign.test(bare))?.[1] ?? (hasBadEscape && "a backslash that is no escape");
  return cause ? `is not valid JSON: it has ${cause}` : "is not valid JSON";
}

export function tooLong(line: number, limit: number, advice: string = ""): S3Error {
  const message = `The record on line ${line} has over ${limit} characters, the limit (maxRecordLength), or is never closed.${advice}`;
  return new S3Error("EntityTooLarge", message, { permanent: true });
}

export function tooManyColumns(): S3Error {
  return unreadable(`This object has more than ${MAX_COLUMNS} columns, the limit.`);
}

export function unknownColumn(option: string, name: string, columns: Iterable<string>): S3Error {
  const candidates = [...columns].filter((column) => column.length < 256);
  const hint = didYouMean(name, candidates) || `. Check the object's column names, or take it out of ${option}`;
  return unreadable(`records: ${option} names the column ${JSON.stringify(name)}, which this object lacks${hint}.`);
}
