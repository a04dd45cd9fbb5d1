import { createHash, createHmac, randomBytes } from "node:crypto";
import { S3Error } from "../../../s3/error.ts";
import type { Exchange } from "../../exchange.ts";
import type { Encryption } from "../../store/records.ts";

export const SSE = "x-amz-server-side-encryption";
const KEY_BYTES = 32;

export function invalidEncryption(message: string): S3Error {
  return new S3Error("InvalidArgument", message, { details: { ArgumentName: SSE } });
}

function mustProvide(what: string): string {
  return `Requests specifying Server Side Encryption with Customer provided keys must provide ${what}.`;
}

/** The key in a request's three SSE-C headers, which must be all there or all absent. */
export function sentKey({ headers }: Exchange, side?: "copy-source"): Buffer | undefined {
  const prefix = side ? "x-amz-copy-source-server-side-encryption" : SSE;
  const [algorithm, text, md5] = ["algorithm", "key", "key-md5"].map((name) => headers[`${prefix}-customer-${name}`]);
  if (algorithm === undefined && text === undefined && md5 === undefined) return undefined;
  if (algorithm === undefined) throw invalidEncryption(mustProvide("a valid encryption algorithm"));
  if (algorithm !== "AES256")
    throw new S3Error(
      "InvalidEncryptionAlgorithmError",
      "The encryption algorithm is not valid. The valid value is AES256.",
    );
  if (!text) throw invalidEncryption(mustProvide("an appropriate secret key"));
  const key = Buffer.from(text, "base64");
  if (key.length !== KEY_BYTES || key.toString("base64") !== text)
    throw invalidEncryption("The secret key was invalid for the specified algorithm.");
  if (!md5) throw invalidEncryption(mustProvide("the client calculated MD5 of the secret key"));
  if (md5 !== createHash("md5").update(key).digest("base64"))
    throw invalidEncryption("The calculated MD5 hash of the key did not match the hash that was provided.");
  return key;
}

function hashKey(key: Buffer, salt: string): string {
  return createHmac("sha256", salt).update(key).digest("base64");
}

export function customerEncryption(key: Buffer): Encryption {
  const salt = randomBytes(16).toString("base64");
  return { kind: "customer", salt, keyHash: hashKey(key, salt) };
}

/** Demands the key of what is encrypted with a customer's key, and refuses a key for anything else. */
export function customerKey(
  exchange: Exchange,
  encryption: Encryption | undefined,
  side?: "copy-source",
): Buffer | undefined {
  const key = sentKey(exchange, side);
  if (encryption?.kind !== "customer") {
    if (key) throw new S3Error("InvalidRequest", "The encryption parameters are not applicable to this object.");
    return undefined;
  }
  if (!key)
    throw new S3Error(
      "InvalidRequest",
      "The object was stored using a form of Server Side Encryption. The correct parameters must be provided to retrieve the object.",
    );
  if (hashKey(key, encryption.salt) === encryption.keyHash) return key;
  // To an upload, a key other than its own is a bad request, not a refused read.
  if (!side && exchange.query.has("uploadId"))
    throw new S3Error("InvalidRequest", "The provided encryption parameters did not match the ones used originally.");
  throw new S3Error("AccessDenied", mustProvide("the correct secret key"));
}
