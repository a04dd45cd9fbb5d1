// An output that takes longer than a request may: on every host, retrying makes progress.
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { startDev } from "../support/dev-server.ts";
import { startGateway } from "../support/gateway.ts";
import { s3Client } from "../support/s3-client.ts";

/** Each of an object's lines takes a quarter of a second. */
const SLOW = `
import { setTimeout } from "node:timers/promises";
import { defineTransform } from "s3-refract";
export default defineTransform({
  name: "slow",
  open: (input) => ({
    async *body() {
      console.error("PASS " + input.key);
      for await (const chunk of input.body())
        for (const line of Buffer.from(chunk).toString().split(/(?<=\\n)/)) {
          await setTimeout(250);
          yield Buffer.from(line.toUpperCase().repeat(4000));
        }
    },
  }),
});`;
const SOURCE = "line\n".repeat(14);
const SIZE = SOURCE.length * 4000;
const files = { "slow.ts": SLOW };
const slow = { bucket: "source", function: "./slow.ts" };

let dev;
let s3;
beforeAll(async () => {
  dev = await startDev({ files, config: { accessPoints: { slow: { ...slow, timeout: 3, cache: "shared" } } } });
  s3 = s3Client(dev.endpoint);
});
afterAll(() => dev.stop());

const put = (Key) => s3.putObject({ Bucket: "source", Key, Body: SOURCE });
const passes = (server, key) => server.output().split(`PASS ${key}\n`).length - 1;

/** The statuses of the attempts, up to the first 200. On a busy machine, one may time out before its run begins. */
async function retried(attempt) {
  const statuses = [];
  do statuses.push(await attempt());
  while (statuses.at(-1) !== 200 && statuses.length < 20);
  return statuses;
}

const headStatus = (client, Key) =>
  client.headObject({ Bucket: "slow", Key }).then(
    ({ ContentLength }) => (ContentLength === SIZE ? 200 : ContentLength),
    (error) => error.$metadata.httpStatusCode,
  );

async function gateway(...args) {
  const config = { accessPoints: { slow: { ...slow, warmOnUpload: true } } };
  const env = { REFRACT_WARM_TOKEN: "token" };
  const server = await startGateway({
    origin: dev.endpoint,
    files,
    config,
    env,
    args: ["--cache", "./cache", ...args],
  });
  onTestFinished(() => server.stop());
  return { server, client: s3Client(server.endpoint) };
}

describe.concurrent("Lambda", () => {
  test.for([
    ["an access point", "lambda", () => headStatus(s3, "lambda")],
    [
      "a Function URL",
      "url",
      () => fetch(`${dev.endpoint}/_refract/url/slow/url`, { method: "HEAD" }).then((r) => r.status),
    ],
  ])("behind %s, an invocation of the function itself finishes the output", async ([, key, attempt], { expect }) => {
    await put(key);
    const statuses = await retried(attempt);
    expect(statuses).toContain(503);
    expect(statuses.at(-1)).toBe(200);
  });
});

test("the gateway goes on with a run whose HEAD timed out, and its metrics show that", async () => {
  const { server, client } = await gateway("--request-timeout", "1", "--metrics-port", "0");
  const metrics = () => fetch(/metrics on (\S+)/.exec(server.output())[1]).then((response) => response.text());
  await put("gateway");
  await vi.waitFor(async () => expect(await headStatus(client, "gateway")).toBe(503), 10_000);
  await vi.waitFor(async () => expect(await metrics()).toContain("refract_background_runs 1"), 5000);
  expect((await retried(() => headStatus(client, "gateway"))).at(-1)).toBe(200);
  await vi.waitFor(() => expect(server.output()).toContain('"operation":"Background","status":200'), 5000);
  expect(passes(server, "gateway")).toBe(1);
  expect(await metrics()).toContain("refract_background_runs 0");
});

test("the gateway warms what a store's webhook names, if it has the token", async () => {
  const { server, client } = await gateway();
  await s3.putObject({ Bucket: "source", Key: "new a+b", Body: "line\n" });
  const record = {
    eventName: "s3:ObjectCreated:Put",
    s3: { bucket: { name: "source" }, object: { key: "new+a%2Bb" } },
  };
  const notify = (token, body = JSON.stringify({ Records: [record] })) =>
    fetch(`${server.endpoint}/_refract/warm`, { method: "POST", headers: { authorization: `Bearer ${token}` }, body });
  expect((await notify("wrong")).status).toBe(403);
  expect((await notify("token", "{")).status).toBe(400);
  expect(passes(server, "new a+b")).toBe(0);

  expect((await notify("token")).status).toBe(200);
  await vi.waitFor(() => expect(server.output()).toContain('"operation":"Background","status":200'), 20_000);
  expect((await client.headObject({ Bucket: "slow", Key: "new a+b" })).ContentLength).toBe(20_000);
  expect(passes(server, "new a+b")).toBe(1);
});

test("a slow listing begins at once, and after kill -9 in the background the next gateway finishes it", async () => {
  const first = await gateway("--cache", "s3://slow-refract-cache/gateway", "--request-timeout", "1");
  await put("killed");
  await vi.waitFor(async () => expect(await headStatus(first.client, "killed")).toBe(503), 10_000);
  await first.server.stop("SIGKILL");

  const { client } = await gateway("--cache", "s3://slow-refract-cache/gateway");
  let headers;
  const note = (next) => async (args) => {
    const result = await next(args);
    headers = result.response.headers;
    return result;
  };
  client.middlewareStack.add(note, { step: "deserialize", priority: "low" });
  const { Contents } = await client.listObjectsV2({ Bucket: "slow", Prefix: "killed" });
  expect(Contents).toMatchObject([{ Key: "killed", Size: SIZE }]);
  expect(headers["transfer-encoding"]).toBe("chunked");
});
