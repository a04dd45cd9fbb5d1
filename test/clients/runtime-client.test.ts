// The built bundles under the code that runs them on Lambda.
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { start } from "../simulator/harness.ts";
import { logBytes, sha256 } from "../support/bytes.ts";
import { recordAnswers, serve } from "../support/http-server.ts";
import { configSource, refract } from "../support/project.ts";
import { testFolder } from "./folders.ts";
import { startRuntimeClient } from "./runtime-client.ts";

const output = logBytes(3_000_000);

async function build(target, name, code) {
  const config = { accessPoints: { built: { bucket: "data", function: name } } };
  const dir = testFolder({ "refract.config.ts": configSource(config), ...(code && { [name]: code }) });
  expect(await refract(dir, ["build", "--target", target])).toMatchObject({ status: 0 });
  return join(dir, ".refract/build/built");
}

test("a Function URL's failed stream is cut, and the process serves on", async () => {
  const { endpoint, put } = await start();
  await put("whole.gz", gzipSync(output));
  await put("cut.gz", gzipSync(output).subarray(0, -20));
  const folder = await build("function-url", "decompress");
  const invoke = await startRuntimeClient(folder, { AWS_ENDPOINT_URL: endpoint, REFRACT_CACHE: "memory" });
  async function read(key, method = "GET") {
    const posted = await invoke({
      version: "2.0",
      rawPath: `/${key}`,
      headers: {},
      requestContext: { http: { method } },
    });
    expect(posted).toMatchObject({ kind: "request/response" });
    const end = posted.body.indexOf(Buffer.alloc(8));
    const isCut = "lambda-runtime-function-error-type" in posted.trailers;
    return { ...JSON.parse(posted.body.subarray(0, end)), isCut, digest: sha256(posted.body.subarray(end + 8)) };
  }

  expect(await read("cut.gz")).toMatchObject({ statusCode: 200, isCut: true });
  expect(await read("whole.gz")).toMatchObject({ statusCode: 200, isCut: false, digest: sha256(output) });
  expect(await read("whole.gz", "HEAD")).toMatchObject({
    headers: { "content-length": "3000000" },
    digest: sha256(""),
  });
  expect(await read("missing")).toMatchObject({ statusCode: 404, isCut: false });
});

test("an Object Lambda bundle answers events shaped as AWS's captured ones", async () => {
  const code = `import { redactPii, when } from "s3-refract"; export default when({ caller: "contractor-*" }, redactPii());`;
  const text = "write to ana@example.org";
  const inputS3Url = `${await serve((_, response) => response.writeHead(200, { etag: '"e"', "content-length": text.length }).end(text))}/k`;
  const { endpoint, calls } = await recordAnswers();
  const folder = await build("object-lambda", "f.ts", code);
  const invoke = await startRuntimeClient(folder, { AWS_ENDPOINT_URL: endpoint, REFRACT_CACHE: "memory" });
  const eventOf = (principal, context) => ({
    xAmzRequestId: "id",
    configuration: { accessPointArn: "arn:olap", supportingAccessPointArn: "arn:ap", payload: "" },
    userRequest: { url: "https://olap/k", headers: {} },
    userIdentity: { type: "IAMUser", principalId: "p", arn: `arn:aws:iam::111122223333:${principal}` },
    protocolVersion: "1.00",
    ...context,
  });

  for (const principal of ["user/contractor-ben", "user/outside/contractor-eve", "user/ana"])
    await invoke(eventOf(principal, { getObjectContext: { inputS3Url, outputRoute: "r", outputToken: "t" } }));
  expect(calls.map(({ body }) => `${body}`)).toEqual(["write to [EMAIL]", "write to [EMAIL]", text]);
  const { body } = await invoke(eventOf("user/ana", { headObjectContext: { inputS3Url } }));
  expect(JSON.parse(body)).toMatchObject({ statusCode: 200, headers: { "Content-Length": text.length } });
});

test("a handler with a callback is refused, as the build warns", async () => {
  const folder = await build(
    "object-lambda",
    "f.mjs",
    "export const handler = (event, context, callback) => callback();",
  );
  const { kind, body } = await (await startRuntimeClient(folder, {}))({});
  expect([kind, JSON.parse(body).errorType]).toEqual(["init/error", "Runtime.CallbackHandlerDeprecated"]);
});
