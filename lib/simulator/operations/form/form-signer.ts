import { S3Error } from "../../../s3/error.ts";
import { fromFields } from "../../../s3/signature-claim.ts";
import { SIGV4_ALGORITHM } from "../../../s3/sigv4.ts";
import { verifyPolicySignature } from "../../../s3/verify-signature.ts";
import type { Exchange, Principal } from "../../exchange.ts";

const SIGNATURE_FIELDS = ["x-amz-credential", "x-amz-signature", "awsaccesskeyid", "signature"];

/** Whoever signed the form's policy. A form without a signature acts as its request does. */
export function formSigner(exchange: Exchange, fields: ReadonlyMap<string, string>): Principal {
  if (!SIGNATURE_FIELDS.some((name) => fields.has(name))) return exchange.principal;
  const required = (name: string): string => {
    const value = fields.get(name.toLowerCase());
    if (value) return value;
    throw new S3Error("InvalidArgument", `Bucket POST must contain a field named '${name}', before the file.`);
  };
  const policy = required("policy");
  const legacy = fields.has("awsaccesskeyid") || fields.has("signature");
  if (legacy) required("signature");
  else if (required("X-Amz-Algorithm") !== SIGV4_ALGORITHM)
    throw new S3Error("InvalidArgument", `X-Amz-Algorithm must be ${SIGV4_ALGORITHM}.`);
  // A form signs its policy in place of headers.
  const field = (name: string): string => (name === "SignedHeaders" ? "policy" : required(`X-Amz-${name}`));
  const claim = legacy
    ? ({ version: 2, accessKeyId: required("AWSAccessKeyId"), expiresAt: undefined } as const)
    : fromFields(field, field("Date"), "InvalidArgument");

  const identity = exchange.identify(claim.accessKeyId);
  if (!identity) throw new S3Error("InvalidAccessKeyId", "The form's access key does not exist in our records.");
  if (identity.secretAccessKey !== undefined) verifyPolicySignature(policy, claim, identity.secretAccessKey);
  return identity.principal;
}
