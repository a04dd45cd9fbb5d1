// Query engines believe a listing, which copy tools do not. Each must get all of a folder's rows, or an error.
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { startDev } from "../support/dev-server.ts";
import { startGateway } from "../support/gateway.ts";
import { s3Client } from "../support/s3-client.ts";
import { engines } from "./programs.ts";

const LAKE = `import { decompress, defineTransform, pipe, records, S3Error } from "s3-refract";
  function decide({ key }) {
    if (key.includes("secret")) throw new S3Error("AccessDenied");
  }
  export default pipe(defineTransform({ name: "guard", decide }), decompress(), records({ drop: ["note"] }));`;
const project = {
  config: { accessPoints: { lake: { bucket: "source", function: "lake.ts" } } },
  files: { "lake.ts": LAKE },
};

const table = `id,city,note\n${Array.from({ length: 100 }, (_, id) => `${id},Oslo,x\n`).join("")}`;
const THIRD_FILES = {
  sound: ["b.csv", gzipSync(table)],
  truncated: ["b.csv", gzipSync(table).subarray(0, 150)],
  "short-row": ["b.csv", `${table}7\n`],
  refused: ["b-secret.csv", table],
};

test.each(["refract dev", "the gateway"])("through %s, each engine gets every row or an error", async (host) => {
  const dev = await startDev(project);
  onTestFinished(() => dev.stop());
  const server = host === "the gateway" ? await startGateway({ ...project, origin: dev.endpoint }) : dev;
  onTestFinished(() => server.stop());
  const s3 = s3Client(dev.endpoint);
  for (const [folder, third] of Object.entries(THIRD_FILES))
    for (const [name, Body] of [["", ""], ["a.csv", table], third, ["c.csv", gzipSync(table)]])
      await s3.putObject({ Bucket: "source", Key: `${folder}/${name}`, Body });

  const folders = Object.keys(THIRD_FILES).map((folder) => `lake/${folder}`);
  const report = await engines([join(import.meta.dirname, "engines.py"), server.endpoint, ...folders]);
  const [badRequest, forbidden] = [/Bad Request|status 400|it is truncated|line 102 has 1 cell/, /Forbidden|Denied/i];
  const expected = [300, ...[badRequest, badRequest, forbidden].map((cause) => expect.stringMatching(cause))];
  expect(JSON.parse(String(report))).toEqual({
    s3fs: expected,
    pandas: expected,
    polars: expected,
    pyarrow: expected,
    duckdb: expected,
  });
});
