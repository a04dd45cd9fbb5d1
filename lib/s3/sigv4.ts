// Signature Version 4 as S3 uses it. Signing and verifying share this one canonical form.
import { createHmac, hash } from "node:crypto";
import { formatQuery, type QueryPairs, uriEncode } from "./uri.ts";

export const SIGV4_ALGORITHM = "AWS4-HMAC-SHA256";
export const UNSIGNED_PAYLOAD = "UNSIGNED-PAYLOAD";

export interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string | undefined;
  /** The AWS account, where the credentials' provider tells it. */
  accountId?: string | undefined;
}

export interface SigningScope {
  /** Such as `20240102T030405Z`. */
  timestamp: string;
  region: string;
  service: string;
}

export interface SignableRequest {
  method: string;
  /** Percent-encoded once. */
  path: string;
  query: QueryPairs;
  /** The headers to sign, `host` among them, with lower-case names. */
  headers: Readonly<Record<string, string>>;
}

export function sha256Hex(data: string | Uint8Array): string {
  return hash("sha256", data);
}

export function amzTimestamp(date: Date): string {
  return date.toISOString().replace(/[-:]|\.\d+/g, "");
}

export function credentialScope({ timestamp, region, service }: SigningScope): string {
  return `${timestamp.slice(0, 8)}/${region}/${service}/aws4_request`;
}

const signingKeys = new Map<string, Buffer>();

/** Signs the lines of a string to sign. A key lasts a day and costs four HMACs, so recent ones are kept. */
export function signLines(secret: string, scope: SigningScope, lines: readonly string[]): string {
  const path = credentialScope(scope);
  let key = signingKeys.get(`${path}/${secret}`);
  if (!key) {
    key = Buffer.from(`AWS4${secret}`);
    for (const step of path.split("/")) key = createHmac("sha256", key).update(step).digest();
    if (signingKeys.size >= 256) signingKeys.clear();
    signingKeys.set(`${path}/${secret}`, key);
  }
  return createHmac("sha256", key).update(lines.join("\n")).digest("hex");
}

function signedHeaderNames(request: SignableRequest): string[] {
  return Object.keys(request.headers).sort();
}

export function requestSignature(
  request: SignableRequest,
  payloadHash: string,
  secret: string,
  scope: SigningScope,
): string {
  const names = signedHeaderNames(request);
  // NUL sorts before every encoded character, which orders the pairs by name and then by value.
  const query = request.query.map(([name, value]) => `${uriEncode(name)}\0${uriEncode(value)}`).sort();
  const canonical = [
    request.method,
    request.path,
    query.join("&").replaceAll("\0", "="),
    ...names.map((name) => `${name}:${request.headers[name]?.replace(/[ \t]+/g, " ").replace(/^ | $/g, "")}`),
    "",
    names.join(";"),
    payloadHash,
  ];
  // Node gives each byte of a header as one Latin-1 character.
  const digest = sha256Hex(Buffer.from(canonical.join("\n"), "latin1"));
  return signLines(secret, scope, [SIGV4_ALGORITHM, scope.timestamp, credentialScope(scope), digest]);
}

/** The request's headers, with those that sign it added. */
export function signHeaders(
  request: SignableRequest,
  credentials: Credentials,
  scope: SigningScope,
  payloadHash: string = UNSIGNED_PAYLOAD,
): Record<string, string> {
  const headers: Record<string, string> = Object.assign({}, request.headers);
  headers["x-amz-date"] = scope.timestamp;
  headers["x-amz-content-sha256"] = payloadHash;
  if (credentials.sessionToken) headers["x-amz-security-token"] = credentials.sessionToken;
  const signed = { ...request, headers };
  const fields = [
    `Credential=${credentials.accessKeyId}/${credentialScope(scope)}`,
    `SignedHeaders=${signedHeaderNames(signed).join(";")}`,
    `Signature=${requestSignature(signed, payloadHash, credentials.secretAccessKey, scope)}`,
  ];
  headers.authorization = `${SIGV4_ALGORITHM} ${fields.join(", ")}`;
  return headers;
}

/** The request's path and query, with the parameters that presign it. */
export function presign(
  request: SignableRequest,
  credentials: Credentials,
  scope: SigningScope,
  expiresInSeconds: number,
): string {
  const query: QueryPairs = [
    ...request.query,
    ["X-Amz-Algorithm", SIGV4_ALGORITHM],
    ["X-Amz-Credential", `${credentials.accessKeyId}/${credentialScope(scope)}`],
    ["X-Amz-Date", scope.timestamp],
    ["X-Amz-Expires", String(expiresInSeconds)],
    ...(credentials.sessionToken ? [["X-Amz-Security-Token", credentials.sessionToken] as const] : []),
    ["X-Amz-SignedHeaders", signedHeaderNames(request).join(";")],
  ];
  const signature = requestSignature({ ...request, query }, UNSIGNED_PAYLOAD, credentials.secretAccessKey, scope);
  return `${request.path}?${formatQuery([...query, ["X-Amz-Signature", signature]])}`;
}
