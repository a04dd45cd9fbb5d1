import { S3Error } from "../s3/error.ts";

export function invalidPayload(reason: string): S3Error {
  return new S3Error("InvalidRequest", `The access point's payload is not valid: ${reason}`);
}

/**
 * The settings in a payload that is a JSON object. Any other text is someone else's and gives none,
 * but broken JSON is refused: ignoring it would silently drop a rule.
 */
export function payloadSettings(payload: string): Record<string, unknown> {
  const text = payload.trim();
  if (!text.startsWith("{")) return {};
  try {
    return JSON.parse(text);
  } catch {
    throw invalidPayload("it starts like a JSON object but is not JSON.");
  }
}
