// One function with a package, an asset, a secret and a lookup table, under each command.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startDev } from "../support/dev-server.ts";
import { startGateway, TEST_USERS } from "../support/gateway.ts";
import { configSource, makeFolder, refract } from "../support/project.ts";
import { s3Client } from "../support/s3-client.ts";

const ACCESS_POINT = {
  bucket: "notes",
  function: "functions/f.ts",
  external: ["beside"],
  assets: ["assets"],
  secrets: { KEY: { file: "key.txt" } },
  cache: "memory",
};
const FILES = {
  "refract.config.ts": configSource({ accessPoints: { shipped: ACCESS_POINT }, users: TEST_USERS }),
  "functions/f.ts": `import { readFileSync } from "node:fs";
    import { lookupTable, mapText } from "s3-refract";
    import beside from "beside";
    const key = process.env.KEY;
    const table = lookupTable({ bucket: "reference", key: "t.csv", by: "id", maxAgeSeconds: 0 });
    export default mapText({
      decide: table.version,
      map: async (id, { variant, payload }) =>
        [beside, readFileSync("assets/a.txt"), key.length, (await table.rows(variant)).get(id).name, payload].join(" ").trim(),
    });`,
  "node_modules/beside/package.json": "{}",
  "node_modules/beside/index.js": 'module.exports = require("fs").readFileSync(__dirname + "/data.txt", "utf8");',
  "node_modules/beside/data.txt": "package",
  "assets/a.txt": "asset",
  "key.txt": "s3cret\n",
  "seed/notes/id.txt": "1",
  "seed/reference/t.csv": "id,name\n1,Ada\n",
};

async function read(endpoint, Bucket = "shipped") {
  const { Body, ETag } = await s3Client(endpoint).getObject({ Bucket, Key: "id.txt" });
  return { text: await Body.transformToString(), ETag };
}

async function start(args) {
  const dev = await startDev({ files: FILES, args: ["--seed", "seed", ...args] });
  onTestFinished(() => dev.stop());
  const etags = [];
  return {
    ...dev,
    /** Makes a change, and checks what it does to the text, and that the ETag is a new one. */
    async expectAfter(files, text, Bucket?) {
      const before = dev.output().length;
      for (const [name, content] of Object.entries(files)) writeFileSync(join(dev.dir, name), content);
      if (Object.keys(files).length > 0)
        await expect.poll(() => dev.output().slice(before), { timeout: 40_000 }).toMatch(/Rebuilt|Reloaded/);
      const result = await read(dev.endpoint, Bucket);
      expect(result.text).toBe(text);
      expect(etags).not.toContain(result.ETag);
      etags.push(result.ETag);
    },
  };
}

test("dev follows a secret and a table, and run and serve give the same bytes", async () => {
  const dev = await start([]);
  await dev.expectAfter({}, "package asset 6 Ada");
  await s3Client(dev.endpoint).putObject({ Bucket: "reference", Key: "t.csv", Body: "id,name\n1,Grace\n" });
  await dev.expectAfter({}, "package asset 6 Grace");
  await dev.expectAfter({ "key.txt": "S3CRET" }, "package asset 6 Grace");
  expect(dev.output()).not.toMatch(/s3cret/i);

  const folder = makeFolder(FILES);
  const env = { KEY: "variable", AWS_ENDPOINT_URL: dev.endpoint };
  const ran = await refract(folder, ["run", "functions/f.ts", "seed/notes/id.txt"], env);
  expect(ran).toMatchObject({ stdout: "package asset 8 Grace", stderr: "" });
  const gateway = await startGateway({ origin: dev.endpoint, folder, env: { KEY: "variable" } });
  onTestFinished(() => gateway.stop().then(() => rmSync(folder, { recursive: true })));
  // The ETag names the assets as they were built, so those are the ones that it must read.
  writeFileSync(join(folder, "assets/a.txt"), "changed");
  expect((await read(gateway.endpoint)).text).toBe("package asset 8 Grace");
}, 120_000);

test("dev --gateway serves through the gateway, and follows an asset and the config", async () => {
  const dev = await start(["--gateway"]);
  await dev.expectAfter({}, "package asset 6 Ada");
  const write = s3Client(dev.endpoint).putObject({ Bucket: "shipped", Key: "a", Body: "a" });
  await expect(write).rejects.toMatchObject({ name: "MethodNotAllowed" });
  await dev.expectAfter({ "assets/a.txt": "changed" }, "package changed 6 Ada");

  writeFileSync(join(dev.dir, "refract.config.ts"), configSource({ accessPoints: { shipped: {} } }));
  await expect.poll(dev.output, { timeout: 40_000 }).toContain("The changed config was not applied");
  expect((await read(dev.endpoint)).text).toBe("package changed 6 Ada");
  const renamed = configSource({ accessPoints: { renamed: { ...ACCESS_POINT, payload: "payload" } } });
  await dev.expectAfter({ "refract.config.ts": renamed }, "package changed 6 Ada payload", "renamed");
  await expect(read(dev.endpoint)).rejects.toMatchObject({ name: "NoSuchBucket" });
}, 120_000);
