import { S3Error } from "../../s3/error.ts";
import { headerBytesToText } from "../../s3/header-text.ts";
import { functionError } from "./errors.ts";
import { isChecksumHeader, isMetadataHeader, isObjectHeader } from "./object-headers.ts";

const STATUSES = ["200", "206", "304", "400", "401", "403", "404", "405", "409", "411", "412", "416", "500", "503"];
const MAX_HEADER_LENGTH = 3000;
const FORWARDED = "x-amz-fwd-header-";

type Headers = Readonly<Record<string, string>>;

/** What a WriteGetObjectResponse call asks S3 to tell the caller. */
export interface ForwardedResponse {
  status: number;
  headers: Headers;
  /** Stands in place of a body. */
  error: S3Error | undefined;
}

export function validationError(message: string): S3Error {
  return new S3Error("ValidationError", message);
}

function callerHeaders(received: Headers): Record<string, string> {
  const headers: Record<string, string> = {};
  for (const [name, value] of Object.entries(received)) {
    if (!name.startsWith("x-amz-fwd-") && !isMetadataHeader(name)) continue;
    if (value === "" || value.length > MAX_HEADER_LENGTH)
      throw validationError(`The value of ${name} must have 1 to ${MAX_HEADER_LENGTH} characters.`);
    const inner = name.slice(FORWARDED.length);
    if (isMetadataHeader(name)) headers[name] = value;
    else if (name.startsWith(FORWARDED) && isObjectHeader(inner)) headers[inner] = value;
  }
  if (Object.keys(headers).filter(isChecksumHeader).length > 1)
    throw validationError("Only one checksum header can be given.");
  return headers;
}

/** Reads the headers of a WriteGetObjectResponse call. Throws `ValidationError` for what S3 refuses. */
export function parseForwardedResponse(received: Headers): ForwardedResponse {
  const headers = callerHeaders(received);
  const { "x-amz-fwd-status": given = "200", "x-amz-fwd-error-code": code, "x-amz-fwd-error-message": text } = received;
  if (!STATUSES.includes(given)) throw validationError(`The status code must be one of ${STATUSES.join(", ")}.`);
  const status = Number(given);

  if (code === undefined && text === undefined) {
    const length = received["content-length"];
    if (length !== undefined && status !== 304) headers["content-length"] = length;
    return { status, headers, error: undefined };
  }
  if (status < 300) throw validationError("An error code or message cannot be used with a successful status code.");
  if (code !== undefined && !/^[A-Z][a-zA-Z]+$/.test(code))
    throw validationError("The error code must match ^[A-Z][a-zA-Z]+$.");
  // The body will be S3's own XML, which the function's content headers and checksum do not describe.
  const kept = Object.entries(headers).filter(([name]) => !/^content-(?!range)/.test(name) && !isChecksumHeader(name));
  const error = functionError(status, code, text && headerBytesToText(text), Object.fromEntries(kept));
  return { status, headers, error };
}
