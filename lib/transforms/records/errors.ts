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

export function tooLong(line: number, limit: number): S3Error {
  const message = `The record on line ${line} has over ${limit} characters, the limit (maxRecordLength), or is never closed.`;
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
