import { execFile } from "node:child_process";
import { rmSync } from "node:fs";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { start } from "../../simulator/harness.ts";
import { configSource, makeFolder, refract } from "../../support/project.ts";

const INVOKE = `
  globalThis.awslambda = { streamifyResponse: (handler) => handler, HttpResponseStream: { from: (stream) => stream } };
  const { handler } = await import("./.refract/build/tagged/index.mjs");
  const event = { version: "2.0", rawPath: "/k", rawQueryString: "", headers: {}, requestContext: { http: { method: "GET" } } };
  const stream = (await import("node:fs")).createWriteStream("", { fd: 2, autoClose: false });
  await handler(event, stream, { awsRequestId: "id", functionName: "tagged", getRemainingTimeInMillis: () => 30000 });`;

test("a bundle with no variables keeps its config's bucket and payload, and a variable overrides them", async () => {
  const { endpoint, put } = await start();
  await put("k", "line");
  const dir = makeFolder({
    "refract.config.ts": configSource({
      accessPoints: { tagged: { bucket: "data", function: "f.ts", payload: "built", cache: "none" } },
    }),
    "f.ts":
      'import { mapLines } from "s3-refract"; export default mapLines((line, { payload }) => line + " " + payload);',
  });
  onTestFinished(() => rmSync(dir, { recursive: true }));
  await refract(dir, ["build", "--target", "function-url"]);
  const invoke = async (variables) => {
    const env = {
      ...process.env,
      AWS_ENDPOINT_URL: endpoint,
      AWS_ENDPOINT_URL_S3: endpoint,
      REFRACT_CACHE: "none",
      ...variables,
    };
    return (await promisify(execFile)(process.execPath, ["--input-type=module", "-e", INVOKE], { cwd: dir, env }))
      .stderr;
  };
  expect([await invoke({}), await invoke({ REFRACT_PAYLOAD: "given" })]).toEqual(["line built", "line given"]);
});
