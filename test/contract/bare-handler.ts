// The Object Lambda handler between stand-ins for S3, for faults that the simulator does not have.
import { defineTransform, objectLambda } from "s3-refract";
import { logBytes } from "../support/bytes.ts";
import { serve } from "../support/http-server.ts";
import { s3Client } from "../support/s3-client.ts";
import type { Call } from "./wire.ts";

export const CONTENT = logBytes(300_000).toString();

/** Refuses the presigned URLs of eve. The function's role, like ana, may read. */
function source(request, response) {
  if (request.url.includes("signer=eve"))
    return response.writeHead(403).end("<Error><Code>AccessDenied</Code><Message>Access Denied</Message></Error>");
  const headers = { etag: '"a"', "content-length": CONTENT.length, "last-modified": new Date(0).toUTCString() };
  response.writeHead(200, headers).end(CONTENT);
}

const CONTEXTS = { GET: "getObjectContext", HEAD: "headObjectContext", List: "listObjectsV2Context" };

/** A function that copies `CONTENT`. `cacheBucket` gets the requests of a cache in S3. */
export async function bareHandler(cache: string, cacheBucket?) {
  let passes = 0;
  let written;
  const copy = defineTransform({
    name: "copy",
    open: (input) => ({
      body() {
        passes++;
        return input.body();
      },
    }),
  });
  const origin = await serve(source);
  const endpoint = await serve((request, response) => {
    if (!request.url.includes("WriteGetObjectResponse")) return cacheBucket(request, response);
    let body = "";
    request.on("data", (chunk) => (body += chunk));
    request.on("end", () => {
      const { "x-amz-fwd-status": status, "x-amz-fwd-header-etag": etag } = request.headers;
      written = { status: Number(status), etag, body };
      response.end();
    });
  });
  const handler = objectLambda(copy, { client: s3Client(endpoint), cache });

  async function ask(signer: string, { method = "GET", headers = {} }: Call) {
    const inputS3Url = `${origin}/${method === "List" ? "" : "key"}?signer=${signer}&X-Amz-SignedHeaders=host`;
    written = undefined;
    const result = await handler({
      xAmzRequestId: "id",
      [CONTEXTS[method]]: { inputS3Url, outputRoute: "route", outputToken: "token" },
      configuration: { accessPointArn: "arn:olap", supportingAccessPointArn: "arn:ap", payload: "" },
      userRequest: { url: "https://olap/key", headers },
      // One identity for every signer, so that only the source's answer can tell them apart.
      userIdentity: { type: "IAMUser", principalId: "p", arn: "arn:user/a", accountId: "1", accessKeyId: "k" },
      protocolVersion: "1.00",
    });
    if (method === "GET") return written;
    return { status: result.statusCode, etag: result.headers?.ETag, body: result.listResultXml ?? "" };
  }
  return { ask, passes: () => passes };
}
