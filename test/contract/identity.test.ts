// Whatever shapes an output is in its ETag and its cache key, and a rule by caller sees one name on every host.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startDev } from "../support/dev-server.ts";
import { configSource, makeFolder } from "../support/project.ts";
import { ORIGIN_CREDENTIALS as credentials, startGatewayFor, startOrigin } from "./gateway-host.ts";
import { put, succeed } from "./wire.ts";

const MASK = `import { mapLines } from "s3-refract";
  export default mapLines(() => (process.env.MASK ?? "") + (process.env.AWS_MASK ?? ""));`;
const ENVIRONMENTS = [{ MASK: "a" }, { MASK: "b" }, { AWS_MASK: "c" }, { AWS_MASK: "d" }, { MASK: "a" }];

async function read(bucket) {
  const { body, headers } = await succeed(bucket, { key: "k" });
  return { text: body.toString(), etag: headers.etag };
}

function expectOwnOutputs(answers) {
  expect(answers.map(({ text }) => text)).toEqual(["a", "b", "c", "d", "a"]);
  expect([new Set(answers.map(({ etag }) => etag)).size, answers.at(-1).etag]).toEqual([4, answers[0].etag]);
}

test("a changed environment gives a new output and ETag from a shared cache, on both Lambda hosts", async () => {
  const folder = makeFolder({ "mask.ts": MASK });
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [lambda, url] = [[], []];
  for (const environment of ENVIRONMENTS) {
    const accessPoints = { mask: { bucket: "source", function: "mask.ts", cache: "shared", environment } };
    writeFileSync(join(folder, "refract.config.ts"), configSource({ accessPoints }));
    const { endpoint, stop } = await startDev({ folder });
    onTestFinished(() => stop());
    if (lambda.length === 0) await put({ url: `${endpoint}/source`, credentials }, "k", "text");
    lambda.push(await read({ url: `${endpoint}/mask`, credentials }));
    url.push(await read({ url: `${endpoint}/_refract/url/mask`, credentials, isFunctionUrl: true }));
    await stop();
  }
  expectOwnOutputs(lambda);
  expectOwnOutputs(url);
});

test("so it does in the gateway", async () => {
  const origin = await startOrigin();
  onTestFinished(() => origin.stop());
  await put(origin.bucket("source"), "k", "text");
  const entries = ENVIRONMENTS.map((environment, index) => [`mask-${index}`, { code: MASK, environment }]);
  const gateway = await startGatewayFor(origin.endpoint, Object.fromEntries(entries), {
    args: ["--cache", "s3://outputs"],
  });
  onTestFinished(() => gateway.stop());
  const answers = [];
  for (const [name] of entries) answers.push(await read(gateway.accessPoint(name)));
  expectOwnOutputs(answers);
});
