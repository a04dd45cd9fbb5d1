import { amzTimestamp, type Credentials, presign } from "../../s3/sigv4.ts";
import { encodeKey } from "../../s3/uri.ts";
import { REGION } from "./addresses.ts";
import type { Call } from "./call.ts";

const VALID_SECONDS = 61;
const SIGNED_HEADERS = ["x-amz-request-payer", "x-amz-expected-bucket-owner"];
/** Current SDKs send it on every GET. As a signed header it would break each handler that just fetches the URL. */
const CHECKSUM_MODE = "x-amz-checksum-mode";
const KEPT_PARAMETERS = ["versionId", CHECKSUM_MODE, ...SIGNED_HEADERS];

/** The presigned URL at which a function reads the source of this request, by this request's method only. */
export function inputS3Url({ method, key, query, headers }: Call, host: string, credentials: Credentials): string {
  const parameters = new Map([...query].filter(([name]) => !key || KEPT_PARAMETERS.includes(name)));
  if (key && headers[CHECKSUM_MODE]) parameters.set(CHECKSUM_MODE, headers[CHECKSUM_MODE]);
  const signed = Object.fromEntries(Object.entries(headers).filter(([name]) => SIGNED_HEADERS.includes(name)));
  const request = { method, path: `/${encodeKey(key)}`, query: [...parameters], headers: { ...signed, host } };
  const scope = { timestamp: amzTimestamp(new Date()), region: REGION, service: "s3" };
  return `http://${host}${presign(request, credentials, scope, VALID_SECONDS)}`;
}
