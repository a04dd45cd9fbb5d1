// Only a customer's key encrypts anything here. SSE-S3 and KMS are settings that are kept and reported.

import { ACCOUNT, REGION } from "../../../lambda/addresses.ts";
import { S3Error } from "../../../s3/error.ts";
import type { Exchange } from "../../exchange.ts";
import type { Bucket, Encryption } from "../../store/records.ts";
import { sendable } from "../objects/stored-headers.ts";
import { customerEncryption, invalidEncryption, SSE, sentKey } from "./customer-key.ts";

const KEY_ID = `${SSE}-aws-kms-key-id`;
const CONTEXT = `${SSE}-context`;
const BUCKET_KEY = `${SSE}-bucket-key-enabled`;
const AWS_MANAGED_KEY = `arn:aws:kms:${REGION}:${ACCOUNT}:alias/aws/s3`;

export function isKms(kind: string | undefined): kind is "aws:kms" | "aws:kms:dsse" {
  return kind === "aws:kms" || kind === "aws:kms:dsse";
}

/** What the request asks for, or else the bucket's default, or else SSE-S3. */
export function requestedEncryption(exchange: Exchange, bucket: Bucket): Encryption {
  const { [SSE]: kind, [KEY_ID]: keyId, [CONTEXT]: context, [BUCKET_KEY]: bucketKey } = exchange.headers;
  const key = sentKey(exchange);
  if (key && kind !== undefined)
    throw invalidEncryption(
      "Server Side Encryption with Customer provided key is incompatible with the encryption method specified",
    );
  if (kind !== undefined && kind !== "AES256" && !isKms(kind))
    throw invalidEncryption("The encryption method specified is not supported");
  if (!isKms(kind) && (keyId !== undefined || context !== undefined))
    throw invalidEncryption(`Server Side Encryption with AWS KMS managed key requires HTTP header ${SSE} : aws:kms`);
  if (key && bucket.blocksCustomerKeys)
    throw new S3Error(
      "AccessDenied",
      "This bucket has blocked uploads that are encrypted with customer-provided keys (SSE-C).",
    );
  if (key) return customerEncryption(key);

  const chosen = kind ?? bucket.encryption?.kind;
  if (!isKms(chosen)) return { kind: "AES256" };
  const defaults = bucket.encryption?.kind === chosen ? bucket.encryption : undefined;
  return {
    kind: chosen,
    keyId: sendable(KEY_ID, keyId || defaults?.keyId || AWS_MANAGED_KEY),
    context: context && checkedContext(context),
    bucketKey: chosen === "aws:kms" && (bucketKey ? bucketKey.toLowerCase() === "true" : defaults?.bucketKey),
  };
}

function checkedContext(context: string): string {
  try {
    const pairs: unknown = JSON.parse(Buffer.from(context, "base64").toString());
    if (pairs && typeof pairs === "object" && !Array.isArray(pairs)) return sendable(CONTEXT, context);
  } catch {
    // Refused below, like any other value that is no JSON object.
  }
  throw invalidEncryption(`The header ${CONTEXT} must be a Base64-encoded JSON object.`);
}

export function encryptionHeaders(
  { method, headers, dialect }: Exchange,
  encryption: Encryption | undefined,
): Record<string, string> {
  if (dialect?.reportsEncryption === false && encryption?.kind !== "customer") return {};
  if (!encryption || encryption.kind === "AES256") return { [SSE]: "AES256" };
  if (encryption.kind === "customer") {
    const md5 = headers[`${SSE}-customer-key-md5`];
    return { [`${SSE}-customer-algorithm`]: "AES256", ...(md5 && { [`${SSE}-customer-key-md5`]: md5 }) };
  }
  const { kind, keyId, context, bucketKey } = encryption;
  return {
    [SSE]: kind,
    [KEY_ID]: keyId,
    ...(context && method !== "GET" && method !== "HEAD" && { [CONTEXT]: context }),
    ...(bucketKey && { [BUCKET_KEY]: "true" }),
  };
}

/** A read cannot choose an encryption. */
export function refuseEncryptionHeaders({ headers }: Exchange): void {
  const name = [SSE, KEY_ID, CONTEXT].find((header) => header in headers);
  if (name) throw invalidEncryption(`${name} header is not supported for this operation.`);
}
