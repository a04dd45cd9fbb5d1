import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { startDev } from "../../support/dev-server.ts";
import { startGateway } from "../../support/gateway.ts";
import { rawZip } from "../../transforms/decompress/zip-support.ts";
import { clientOf, read } from "./access-support.ts";
import { keysOf } from "./front-support.ts";

const LAKE = `import { archives, decompress, pipe, records } from "s3-refract";
  export default pipe(archives(), decompress(), records({ to: "jsonl" }));`;
const TABLE = "id,city\n1,Oslo\n";
const ZIP = rawZip([{ name: "a.csv", content: Buffer.from(TABLE) }]);
const STORED = { "own/a.csv.gz": gzipSync(TABLE), "own/b.zip": ZIP, "pay.csv": TABLE, "hr.zip": ZIP };

test("a grant that covers only a new name or a member gives nothing", async () => {
  // The last two are names that the access point shows, and that no stored key starts with.
  const grants = { lake: { rights: ["read", "list"], prefixes: ["own/", "pay.json", "hr.zip/"] } };
  const config = {
    accessPoints: { lake: { bucket: "source", function: "lake.ts", keys: "output", authorize: "role" } },
    users: {
      ann: { ...keysOf("ann"), grants },
      origin: { accessKeyId: "test", secretAccessKey: "test", allow: ["*"] },
    },
  };
  const files = { "lake.ts": LAKE };
  const seed = Object.fromEntries(Object.entries(STORED).map(([key, body]) => [`seed/source/${key}`, body]));
  const dev = await startDev({ config, files: { ...files, ...seed }, args: ["--seed", "seed"] });
  onTestFinished(() => dev.stop());
  const gateway = await startGateway({ config, files, origin: dev.endpoint });
  onTestFinished(() => gateway.stop());

  const s3 = clientOf(gateway.endpoint, "ann");
  const keys = ["own/a.jsonl", "own/b.zip/a.jsonl", "pay.jsonl", "hr.zip/a.jsonl"];
  const row = expect.stringContaining('"Oslo"');
  expect(await Promise.all(keys.map((key) => read(s3, key, "lake")))).toEqual([
    row,
    row,
    "AccessDenied",
    "AccessDenied",
  ]);
  const listed = (Prefix) =>
    s3.listObjectsV2({ Bucket: "lake", Prefix }).then(
      ({ Contents = [] }) => Contents.map(({ Key }) => Key),
      (error) => error.name,
    );
  expect(await Promise.all(["own/", "pay.json", "hr.zip/", ""].map(listed))).toEqual([
    keys.slice(0, 2),
    [],
    [],
    keys.slice(0, 2),
  ]);
});
