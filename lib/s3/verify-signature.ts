import { timingSafeEqual } from "node:crypto";
import type { Address } from "./addressing.ts";
import { S3Error } from "./error.ts";
import type { SignatureClaim, SigV2Claim, SigV4Claim } from "./signature-claim.ts";
import { signV2, urlSignaturesV2 } from "./sigv2.ts";
import {
  credentialScope,
  requestSignature,
  SIGV4_ALGORITHM,
  type SignableRequest,
  sha256Hex,
  signLines,
  UNSIGNED_PAYLOAD,
} from "./sigv4.ts";
import { encodeKey, uriDecode } from "./uri.ts";

const MAX_SKEW_MS = 15 * 60_000;
const SIGNING_NAMES = ["s3", "s3-object-lambda", "s3express"];

/** A request with every header that was received, and the bucket and key that it was taken to name. */
export type ReceivedRequest = SignableRequest & Address;

/** Checks the signatures of a streamed payload. Each covers the one before, so call them in order. */
export interface ChunkVerifier {
  chunk(sha256: string, signature: string): void;
  trailer(sha256: string, signature: string): void;
}

export function checkExpiry({ expiresAt }: SignatureClaim, now: number = Date.now()): void {
  if (expiresAt !== undefined && now > expiresAt) throw new S3Error("AccessDenied", "Request has expired");
}

/** Throws unless `secret` signed this request, recently. */
export function verifySignature(
  request: ReceivedRequest,
  claim: SignatureClaim,
  secret: string,
  now: number = Date.now(),
): ChunkVerifier {
  if (claim.version === 2) return verifyVersion2(request, claim, secret, now);
  if (!SIGNING_NAMES.includes(claim.scope.service))
    throw new S3Error("AuthorizationHeaderMalformed", `The signing name must be ${SIGNING_NAMES.join(" or ")}.`);
  checkTime(claim, now);
  const headers = signedHeaders(request, claim);
  const query = request.query.filter(([name]) => name !== "X-Amz-Signature");
  const hash = payloadHash(request, claim);
  const signs = (path: string): boolean =>
    signaturesEqual(
      requestSignature({ method: request.method, path, query, headers }, hash, secret, claim.scope),
      claim.signature,
    );
  // Some clients sign the path as they send it, others its canonical spelling. Both name the same key.
  if (!signs(request.path) && !signs(encodeKey(uriDecode(request.path)))) throw mismatch();
  return chunkVerifier(claim, secret);
}

function verifyVersion2(request: ReceivedRequest, claim: SigV2Claim, secret: string, now: number): ChunkVerifier {
  const unsupported = (): never => {
    const message = `Signature Version 2 is supported only in presigned URLs and forms. Please use ${SIGV4_ALGORITHM}.`;
    throw new S3Error("InvalidRequest", message);
  };
  if (claim.expiresAt === undefined) return unsupported();
  checkExpiry(claim, now);
  const signatures = urlSignaturesV2(request, claim.expiresAt / 1000, secret);
  if (!signatures.some((signature) => signaturesEqual(signature, claim.signature))) throw mismatch();
  return { chunk: unsupported, trailer: unsupported };
}

/** Throws unless `secret` signed a browser form's policy. The policy has its own expiry. */
export function verifyPolicySignature(policy: string, claim: SignatureClaim, secret: string): void {
  const isForS3 = claim.version === 2 || claim.scope.service === "s3";
  const expected = claim.version === 2 ? signV2(secret, policy) : signLines(secret, claim.scope, [policy]);
  if (!isForS3 || !signaturesEqual(expected, claim.signature)) throw mismatch();
}

export function checkTime(claim: SigV4Claim, now: number): void {
  checkExpiry(claim, now);
  if (claim.expiresAt !== undefined) {
    if (claim.signedAt - now > MAX_SKEW_MS) throw new S3Error("AccessDenied", "Request is not valid yet");
  } else if (Math.abs(now - claim.signedAt) > MAX_SKEW_MS) {
    throw new S3Error("RequestTimeTooSkewed", "The request time is too far from the current time.", {
      details: { RequestTime: claim.scope.timestamp, ServerTime: new Date(now).toISOString() },
    });
  }
}

function signedHeaders({ headers }: SignableRequest, claim: SigV4Claim): Record<string, string> {
  const signed = new Set(claim.signedHeaders);
  const needed = Object.keys(headers).filter((name) => name.startsWith("x-amz-") && name !== "x-amz-content-sha256");
  const unsigned = ["host", ...needed].filter((name) => !signed.has(name));
  if (unsigned.length > 0)
    throw new S3Error("AccessDenied", "There were headers present in the request which were not signed", {
      details: { HeadersNotSigned: unsigned.join(", ") },
    });
  return Object.fromEntries([...signed].map((name) => [name, (Object.hasOwn(headers, name) && headers[name]) || ""]));
}

function payloadHash({ headers }: SignableRequest, claim: SigV4Claim): string {
  const name = "x-amz-content-sha256";
  if (claim.expiresAt !== undefined) return (claim.signedHeaders.includes(name) && headers[name]) || UNSIGNED_PAYLOAD;
  if (headers[name]) return headers[name];
  throw new S3Error("InvalidRequest", `Missing required header for this request: ${name}`);
}

function chunkVerifier({ scope, signature: seed }: SigV4Claim, secret: string): ChunkVerifier {
  let previous = seed;
  const verify = (kind: string, hashes: string[], signature: string): void => {
    const lines = [`${SIGV4_ALGORITHM}-${kind}`, scope.timestamp, credentialScope(scope), previous, ...hashes];
    if (!signaturesEqual(signLines(secret, scope, lines), signature)) throw mismatch();
    previous = signature;
  };
  return {
    chunk: (sha256, signature) => verify("PAYLOAD", [sha256Hex(""), sha256], signature),
    trailer: (sha256, signature) => verify("TRAILER", [sha256], signature),
  };
}

/** Compares two signatures in constant time. */
export function signaturesEqual(expected: string, given: string): boolean {
  const [left, right] = [Buffer.from(expected), Buffer.from(given)];
  return left.length === right.length && timingSafeEqual(left, right);
}

function mismatch(): S3Error {
  return new S3Error(
    "SignatureDoesNotMatch",
    "The request signature we calculated does not match the signature you provided. Check your key and signing method.",
  );
}
