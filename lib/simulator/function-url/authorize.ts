// IAM authentication as Lambda does it, which differs from S3's in the signing name, the path and the payload.
import { posix } from "node:path";
import { S3Error } from "../../s3/error.ts";
import type { Identify, Principal } from "../../s3/server/exchange.ts";
import { readSignatureClaim, type SignatureClaim } from "../../s3/signature-claim.ts";
import { requestSignature, sha256Hex } from "../../s3/sigv4.ts";
import { encodeKey, parseQuery } from "../../s3/uri.ts";
import { checkTime, same } from "../../s3/verify-signature.ts";
import type { UrlRequest } from "./request.ts";

function forbidden(message: string, code: string = "AccessDeniedException"): S3Error {
  return new S3Error(code, message, { status: 403 });
}

function verify(request: UrlRequest, claim: SignatureClaim, secret: string): void {
  const invalid = (message: string): S3Error => forbidden(message, "InvalidSignatureException");
  if (claim.version !== 4 || claim.scope.service !== "lambda")
    throw invalid('A Function URL needs Signature Version 4, with the signing name "lambda".');
  if (!claim.signedHeaders.includes("host")) throw invalid("The Host header must be signed.");
  checkTime(claim, Date.now());
  const signed = {
    method: request.method,
    // Every service but S3 tidies the path, and encodes it a second time.
    path: encodeKey(posix.normalize(request.path)),
    query: parseQuery(request.query).filter(([name]) => name !== "X-Amz-Signature"),
    headers: Object.fromEntries(claim.signedHeaders.map((name) => [name, request.headers[name] ?? ""])),
  };
  const declared = request.headers["x-amz-content-sha256"];
  const hash = declared && request.body.length === 0 ? declared : sha256Hex(request.body);
  if (!same(requestSignature(signed, hash, secret, claim.scope), claim.signature))
    throw invalid("The request signature we calculated does not match the signature you provided.");
}

/** Whoever may read an access point may invoke its URL. Lambda knows nothing of keys or versions. */
export function authorize(request: UrlRequest, name: string, identify: Identify): Principal {
  const claim = readSignatureClaim(request.headers, parseQuery(request.query));
  const identity = identify(claim?.accessKeyId);
  if (!identity)
    throw forbidden("The security token included in the request is invalid.", "UnrecognizedClientException");
  const { principal, secretAccessKey } = identity;
  if (claim && secretAccessKey !== undefined) verify(request, claim, secretAccessKey);
  if (principal.may("s3:GetObject", { bucket: name, key: "" })) return principal;
  throw forbidden(`Forbidden: ${principal.name} may not invoke the Function URL of ${name}.`);
}
