// What a caller may learn from a backend's failure.
import { S3Error } from "../../../s3/error.ts";
import { accessDenied } from "./users.ts";

/** These are about the gateway's own dealings with the origin. A client would take them for its own mistake. */
const ORIGIN_TROUBLE =
  /^(NoSuchBucket|InvalidBucketName|InvalidAccessKeyId|SignatureDoesNotMatch|RequestTimeTooSkewed|AuthorizationHeaderMalformed|(Expired|Invalid)Token|InvalidRegion|IllegalLocationConstraintException|(Permanent|Temporary)?Redirect)$/;
const MISSING = /^NoSuch(Key|Version)$/;

export interface Concealed {
  bucket: string;
  originHost: string;
  mayList: boolean;
}

export function conceal(error: unknown, { bucket, originHost, mayList }: Concealed): unknown {
  if (!(error instanceof S3Error)) return error;
  const { code, message, status, details, headers, cause } = error;
  if (MISSING.test(code) && !mayList) return accessDenied();
  if (ORIGIN_TROUBLE.test(code)) return new Error(`The origin refused the gateway with ${code}: ${message}`);
  const text = [message, ...Object.values(details)].join(" ");
  const namesBucket = text.split(/[^\w.-]+/).some((word) => word.replace(/\.$/, "") === bucket);
  if (!namesBucket && !text.includes(originHost) && !text.includes("arn:")) return error;
  return new S3Error(code, `The request failed with ${code}.`, { status, headers, cause });
}
