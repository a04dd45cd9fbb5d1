import assert from "node:assert/strict";
import { collect } from "../../../lib/bytes/bytes.ts";
import { decodeAwsChunked } from "../../../lib/s3/aws-chunked.ts";
import { S3Error } from "../../../lib/s3/error.ts";
import { readSignatureClaim } from "../../../lib/s3/signature-claim.ts";
import { credentialScope, presign, sha256Hex, signHeaders, signLines } from "../../../lib/s3/sigv4.ts";
import { parseQuery, splitUrl, uriDecode } from "../../../lib/s3/uri.ts";
import { verifySignature } from "../../../lib/s3/verify-signature.ts";
import { inChunks } from "../../support/bytes.ts";
import { mutateHeader } from "../mutate.ts";
import { attempt, type Target } from "../target.ts";

const CREDENTIALS = { accessKeyId: "AKIDEXAMPLE", secretAccessKey: "made-up" };
const SCOPE = { timestamp: "20240102T030405Z", region: "us-east-1", service: "s3" };
const NOW = Date.parse("2024-01-02T03:04:06Z");
const REQUEST = {
  method: "PUT",
  path: "/bucket/a%20b/caf%C3%A9",
  query: parseQuery("versionId=v%201&tagging="),
  headers: { host: "localhost:9000", "x-amz-meta-note": "two words" },
};

/** The method, the target and each header, so that any one can be mutated. */
type Sent = Record<string, string>;

const SIGNED: Sent = {
  method: "PUT",
  url: `${REQUEST.path}?versionId=v%201&tagging`,
  ...signHeaders(REQUEST, CREDENTIALS, SCOPE),
};
const PRESIGNED: Sent = { method: "PUT", url: presign(REQUEST, CREDENTIALS, SCOPE, 60), ...REQUEST.headers };

function verify({ method, url, ...headers }: Sent) {
  const { path, query } = splitUrl(url);
  const request = { method, path, query: parseQuery(query), headers };
  const claim = readSignatureClaim(headers, request.query);
  if (claim?.accessKeyId !== CREDENTIALS.accessKeyId) throw new S3Error("InvalidAccessKeyId");
  return verifySignature(request, claim, CREDENTIALS.secretAccessKey, NOW);
}

function meaningOf({ method, url, authorization, ...headers }: Sent) {
  const { path, query } = splitUrl(url);
  return {
    method,
    key: uriDecode(path),
    query: parseQuery(query)
      .filter(([name]) => name !== "X-Amz-Signature")
      .sort(),
    headers: Object.entries(headers).map(([name, value]) => [name, value.split(/[ \t]+/).filter(Boolean)]),
    hasSignature: [SIGNED.authorization, PRESIGNED.url].map((valid) =>
      (authorization ?? new Map(parseQuery(query)).get("X-Amz-Signature")).includes(valid.slice(-64)),
    ),
  };
}

const sigv4: Target = (dice) => {
  const valid = dice.pick([SIGNED, PRESIGNED]);
  const part = dice.pick([...Object.keys(valid), "url", valid === SIGNED ? "authorization" : "url"]);
  const sent = { ...valid, [part]: mutateHeader(dice, valid[part]) };
  return {
    input: JSON.stringify(sent),
    async check() {
      if ((await attempt(() => verify(sent))) instanceof S3Error) return false;
      assert.deepEqual(meaningOf(sent), meaningOf(valid), "Another request passed under this signature");
      return true;
    },
  };
};

const PIECES = ["The first chunk,\r\n", "and the second one.", ""];

function signedChunks() {
  let previous = SIGNED.authorization.slice(-64);
  const sign = (kind: string, ...signed: string[]) => {
    const lines = [`AWS4-HMAC-SHA256-${kind}`, SCOPE.timestamp, credentialScope(SCOPE), previous];
    previous = signLines(CREDENTIALS.secretAccessKey, SCOPE, [...lines, ...signed.map(sha256Hex)]);
    return previous;
  };
  const chunks = PIECES.map(
    (text) => `${text.length.toString(16)};chunk-signature=${sign("PAYLOAD", "", text)}\r\n${text}`,
  );
  const trailer = "x-amz-checksum-crc32:AAAAAA==";
  return `${chunks.join("\r\n")}${trailer}\r\nx-amz-trailer-signature:${sign("TRAILER", `${trailer}\n`)}\r\n\r\n`;
}

const awsChunked: Target = (dice) => {
  const input = Buffer.from(mutateHeader(dice, signedChunks()), "latin1");
  async function decode(chunkSize: number, isSigned: boolean) {
    const trailers: Record<string, string> = {};
    const verifier = isSigned ? verify(SIGNED) : undefined;
    const body = await attempt(() => collect(decodeAwsChunked(inChunks(input, chunkSize), trailers, verifier)));
    return body instanceof S3Error ? undefined : { text: body.toString(), trailers };
  }
  return {
    input,
    async check() {
      assert.deepEqual(await decode(1 + dice.below(40), false), await decode(input.length, false));
      const decoded = await decode(1 + dice.below(200), true);
      if (!decoded) return false;
      assert.equal(decoded.text, PIECES.join(""));
      // A missing trailer is for the caller to notice, which knows what was announced.
      for (const entry of Object.entries(decoded.trailers))
        assert.deepEqual(entry, ["x-amz-checksum-crc32", "AAAAAA=="]);
      return true;
    },
  };
};

export const SIGNATURES: Record<string, Target> = { sigv4, "aws-chunked": awsChunked };
