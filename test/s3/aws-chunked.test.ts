import { expect, test } from "vitest";
import { collect } from "../../lib/bytes/bytes.ts";
import { decodeAwsChunked } from "../../lib/s3/aws-chunked.ts";
import { readSignatureClaim } from "../../lib/s3/signature-claim.ts";
import { signHeaders } from "../../lib/s3/sigv4.ts";
import { verifySignature } from "../../lib/s3/verify-signature.ts";
import { inChunks } from "../support/bytes.ts";

// The worked example in the S3 API Reference, "Transferring payload in multiple chunks".
const credentials = { accessKeyId: "example", secretAccessKey: "wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY" };
const framed = [
  "10000;chunk-signature=ad80c730a21e5b8d04586a2213dd63b9a0e99e0e2307b0ade35a65485a288648",
  "a".repeat(65_536),
  "400;chunk-signature=0055627c9e194cb4542bae2aa5492e3c1575bbb81b612b7d234b86a503ef5497",
  "a".repeat(1024),
  "0;chunk-signature=b6c6ea8a5354eaf15b3cb7646744f4275b71ea724fed81ceb9323e279d449df9\r\n\r\n",
].join("\r\n");

function decode(text: string) {
  const request = { method: "PUT", path: "/examplebucket/chunkObject.txt", query: [] };
  const plain = {
    host: "s3.amazonaws.com",
    "content-encoding": "aws-chunked",
    "content-length": "66824",
    "x-amz-decoded-content-length": "66560",
    "x-amz-storage-class": "REDUCED_REDUNDANCY",
  };
  const scope = { timestamp: "20130524T000000Z", region: "us-east-1", service: "s3" };
  const headers = signHeaders({ ...request, headers: plain }, credentials, scope, "STREAMING-AWS4-HMAC-SHA256-PAYLOAD");
  const claim = readSignatureClaim(headers, []) ?? expect.unreachable();
  const verifier = verifySignature({ ...request, headers }, claim, credentials.secretAccessKey, Date.UTC(2013, 4, 24));
  return collect(decodeAwsChunked(inChunks(Buffer.from(text), 37), {}, verifier));
}

test("signed chunks are unframed and verified", async () => {
  expect((await decode(framed)).toString()).toBe("a".repeat(66_560));
  await expect(decode(framed.replace("aaaa", "aaab"))).rejects.toMatchObject({ code: "SignatureDoesNotMatch" });
  await expect(decode(framed.slice(0, 5000))).rejects.toMatchObject({ code: "IncompleteBody" });
});
