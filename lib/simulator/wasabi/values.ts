import { S3Error } from "../../s3/error.ts";
import { parseDate } from "../operations/lock/lock-values.ts";

export function invalidValue(name: string, expected: string): S3Error {
  return new S3Error("InvalidArgument", `${name} must be ${expected}.`, { details: { ArgumentName: name } });
}

export function readBoolean(name: string, text: string | undefined): boolean | undefined {
  if (text === undefined) return undefined;
  const word = text.trim().toLowerCase();
  if (word === "true" || word === "false") return word === "true";
  throw invalidValue(name, "true or false");
}

export function readTime(name: string, text: string): number {
  const time = parseDate(text.trim());
  if (time === undefined) throw invalidValue(name, "a time such as 2030-01-31T12:00:00Z");
  return time;
}

/** Wasabi writes whole seconds. */
export function timeText(time: number): string {
  return new Date(time).toISOString().replace(/\.\d+Z$/, "Z");
}
