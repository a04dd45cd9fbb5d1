// What the first release offered. A program that uses any of it must keep working. Its types: test/types/released.ts.

import { readFileSync, rmSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { ROUTES } from "../lib/simulator/routes.ts";
import { WASABI_ROUTES } from "../lib/simulator/wasabi/routes.ts";
import { startDev } from "./support/dev-server.ts";
import { startGateway } from "./support/gateway.ts";
import { configSource, makeFolder, ROOT, refract } from "./support/project.ts";
import { s3Client } from "./support/s3-client.ts";

const words = (text) => text.split(/\s+/);

test.each([
  ["main", () => import("s3-refract")],
  ["testing", () => import("s3-refract/testing")],
  ["cdk", () => import("s3-refract/cdk")],
])("the exports of the %s entry", async (entry, load) => {
  const declared = /^export \{ (.*) \}/m
    .exec(readFileSync(`test/fixtures/released/${entry}.d.ts`, "utf8"))[1]
    .split(", ");
  const values = declared.filter((name) => name !== "RefractAccessPoint");
  expect(Object.keys(await load())).toEqual(expect.arrayContaining(values));
});

test.each(
  Object.entries({
    dev: "config port host data seed dialect",
    serve: `config origin origin-region origin-style cache port host domain tls-cert tls-key metrics-port threads
      max-requests request-timeout client-timeout origin-timeout grace`,
    run: "payload query annotation caller",
    build: "config out target",
    warm: "endpoint-url port concurrency config data seed",
  }),
)("the flags of %s", async (command, names) => {
  // The first unknown flag is the one that is reported.
  const flags = [...words(names).flatMap((name) => [`--${name}`, "1"]), ...(command === "run" ? ["--report"] : [])];
  const { status, stderr } = await refract(ROOT, [command, ...flags, "--zzzzzz"]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("Unknown option --zzzzzz")]);
});

test("the config's keys, and the shipped functions", async () => {
  const shipped = words("decompress redact-pii pii-access-control annotation-policy");
  const config = {
    accessPoints: {
      ...Object.fromEntries(shipped.map((name) => [name, { bucket: "data", function: name }])),
      full: {
        bucket: "data",
        function: "forward-headers",
        payload: { a: 1 },
        actions: words("GetObject HeadObject ListObjects ListObjectsV2"),
        allowedFeatures: words("GetObject-Range GetObject-PartNumber HeadObject-Range HeadObject-PartNumber"),
        memory: 512,
        timeout: 30,
        environment: { NOTE: "a" },
        kmsKey: "arn:aws:kms:eu-west-1:111122223333:key/1",
        role: { source: ["s3:GetObjectTagging"], statements: [{ actions: ["ssm:GetParameter"], resources: ["*"] }] },
        cache: "shared",
        cacheMaxMiB: 9,
        listSizes: "source",
        listBudgetSeconds: 5,
        metrics: true,
      },
    },
    users: {
      ana: {
        accessKeyId: "ana",
        secretAccessKey: { env: "SECRET" },
        allow: ["full"],
        grants: { data: words("read read-versions list write annotate") },
      },
    },
    anonymous: { data: ["read"] },
  };
  const dir = makeFolder({ "refract.config.ts": configSource(config) });
  onTestFinished(() => rmSync(dir, { recursive: true }));
  expect(await refract(dir, ["build"])).toMatchObject({ status: 0, stderr: "" });
});

test("the servers' own routes", async () => {
  const config = { accessPoints: { plain: { bucket: "data", function: "forward-headers" } } };
  const dev = await startDev({ config });
  onTestFinished(() => dev.stop());
  const gateway = await startGateway({ config, origin: dev.endpoint, args: ["--metrics-port", "0"] });
  onTestFinished(() => gateway.stop());
  await s3Client(dev.endpoint).putObject({ Bucket: "data", Key: "k", Body: "text" });
  const urls = [
    ...words("/_refract/health /_refract/ /_refract/url/plain/k /plain/k").map((path) => dev.endpoint + path),
    `${gateway.endpoint}/_refract/health`,
    /metrics on (\S+)/.exec(gateway.output())[1],
  ];
  for (const url of urls) expect([url, (await fetch(url)).status]).toEqual([url, 200]);
});

test("the simulator's operations", () => {
  const described = [...ROUTES, ...WASABI_ROUTES].map(({ name, method, target, selectors = [], action }) =>
    [name, method, target, ...selectors, action].join(" ").trim(),
  );
  expect(described).toEqual(
    expect.arrayContaining(readFileSync("test/fixtures/released/routes.txt", "utf8").trim().split("\n")),
  );
});
