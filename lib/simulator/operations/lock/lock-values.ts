// The one place that reads a lock's mode, status and date, from a header or from XML.
import * as z from "zod/mini";
import { S3Error } from "../../../s3/error.ts";
import type { XmlElement } from "../../../s3/xml.ts";
import type { LockMode, ObjectSettings } from "../../store/records.ts";
import { notImplemented } from "../../unsupported.ts";

export type Retention = NonNullable<ObjectSettings["retention"]>;

const ISO_DATE = z.iso.datetime({ offset: true });

function oneOf<Word extends string>(text: string | undefined, ...words: Word[]): Word | undefined {
  return words.find((word) => word === text);
}

export function parseMode(text: string | undefined): LockMode | undefined {
  return oneOf(text, "GOVERNANCE", "COMPLIANCE");
}

export function parseLegalHold(text: string | undefined): boolean | undefined {
  const status = oneOf(text, "ON", "OFF");
  return status && status === "ON";
}

export function isEnabled(text: string | undefined): boolean {
  return oneOf(text, "Enabled") !== undefined;
}

export function parseDate(text: string | undefined): number | undefined {
  const { data } = ISO_DATE.safeParse(text);
  return data === undefined ? undefined : Date.parse(data);
}

export function legalHoldStatus(legalHold: boolean): string {
  return legalHold ? "ON" : "OFF";
}

export function invalidLockArgument(ArgumentName: string, message: string): S3Error {
  return new S3Error("InvalidArgument", message, { details: { ArgumentName } });
}

export function refuseEventHold(element: XmlElement | undefined): void {
  if (element?.children.some(({ name }) => name.includes("EventHold"))) throw notImplemented("event holds");
}

export function checkInFuture(until: number, argumentName: string): void {
  if (until <= Date.now()) throw invalidLockArgument(argumentName, "The retain until date must be in the future!");
}
