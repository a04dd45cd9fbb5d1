// S3 refuses a header that is empty or too long, and Node one that is not Latin-1. Neither may cost the answer.
import type { WriteGetObjectResponseCommandInput as SdkInput } from "@aws-sdk/client-s3";
import { asciiHeaderValue, encodeHeaderText, isHeaderName } from "../../../s3/header-text.ts";
import type { GetObjectResponse } from "./response.ts";

const MAX_HEADER_LENGTH = 3000;

function isSendable(value: string): boolean {
  return value.trim() !== "" && value.length <= MAX_HEADER_LENGTH;
}

function safeValue(value: unknown): unknown {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : value;
  if (typeof value !== "string") return value ?? undefined;
  const ascii = asciiHeaderValue(value);
  return isSendable(ascii) ? ascii : undefined;
}

function safeMessage(message: string): unknown {
  const ascii = asciiHeaderValue(message.replace(/\s+/g, " ").trim());
  return safeValue(ascii.length > MAX_HEADER_LENGTH ? `${ascii.slice(0, MAX_HEADER_LENGTH - 3)}...` : ascii);
}

/** Every field but the body, fit to send. Metadata that cannot be sent is counted in `MissingMeta`, as S3 does. */
export function safeFields(response: GetObjectResponse): Partial<SdkInput> {
  const { Body: _body, Metadata = {}, ErrorMessage = "", ...rest } = response;
  const given = Object.entries(Metadata).filter(([, value]) => value !== undefined);
  const metadata = given
    .map(([name, value]) => [name, encodeHeaderText(String(value))] as const)
    .filter(([name, value]) => isHeaderName(name) && isSendable(value));
  const fields = {
    ...Object.fromEntries(Object.entries(rest).map(([field, value]) => [field, safeValue(value)])),
    ErrorMessage: safeMessage(ErrorMessage),
    Metadata: Object.fromEntries(metadata),
    MissingMeta: Number(response.MissingMeta ?? 0) + given.length - metadata.length || undefined,
  };
  return fields as Partial<SdkInput>;
}
