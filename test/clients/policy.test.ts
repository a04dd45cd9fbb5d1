// DuckDB, polars, pyarrow and pandas read a lake through the gateway as each role. They must get what the same rules
// give in SQL over the raw files.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { runTransform } from "../../lib/testing/index.ts";
import { startDev } from "../support/dev-server.ts";
import { startGateway } from "../support/gateway.ts";
import { configSource, makeFolder } from "../support/project.ts";
import { oneRole, rowsOf } from "../transforms/policy/support.ts";
import { launchChromium } from "./chromium.ts";
import { openInspector } from "./inspector-page.ts";
import { engines, pyarrow } from "./programs.ts";

const script = (name) => join(import.meta.dirname, name);

function temporary(files) {
  const folder = makeFolder(files);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Serves the project in `folder` over its own `seed/`, and gives the report of policy-engines.py. */
async function query(folder, cases) {
  const origin = await startDev({ args: ["--seed", join(folder, "seed")] });
  onTestFinished(() => origin.stop());
  const gateway = await startGateway({
    origin: origin.endpoint,
    args: ["--config", join(folder, "refract.config.ts")],
  });
  onTestFinished(() => gateway.stop());
  const report = await engines([
    script("policy-engines.py"),
    gateway.endpoint,
    "lake",
    join(folder, "seed/raw"),
    cases,
  ]);
  return JSON.parse(String(report));
}

const REDACTED = `case id when 1001 then '[NAME] wants invoices at [EMAIL]' when 1003 then 'Refund sent for account [ID]' end`;
const LAKE_USERS = {
  ana: {
    sql: {
      customers: `select pseudonym('ID', id::text) as id, '[EMAIL]' as email, date_trunc('year', born)::date as born, plan,
        ${REDACTED} as notes, region from customers where region = 'eu'`,
      orders: "select pseudonym('ID', customer_id::text) as customer_id, total from orders",
      events: `select pseudonym('ID', e.user.id) as "user.id", e.user.zip[:2] || '***' as "user.zip", action from events e`,
    },
    joins: [
      ["customers", "id", "orders", "customer_id"],
      ["customers", "id", "events", "user.id"],
      ["orders", "customer_id", "events", "user.id"],
    ],
  },
  "support-sam": {
    sql: {
      customers: "select id, email, plan, notes, region from customers",
      orders:
        "select customer_id, repeat('*', length(card::text) - 4) || right(card::text, 4) as card, total from orders",
    },
    joins: [["customers", "id", "orders", "customer_id"]],
  },
  vendor: { sql: { customers: "select plan, region from customers where plan != 'free'" }, joins: [] },
};

test("the example lake", async () => {
  const formats = { customers: "parquet", orders: "csv", events: "jsonl" };
  const cases = JSON.stringify({ key: "only-for-this-example", formats, users: LAKE_USERS });
  expect(await query(resolve("examples/lake"), join(temporary({ "cases.json": cases }), "cases.json"))).toEqual({
    compared: { folders: 6, rows: 4 * 27, joined: 4 * 19 },
    differences: [],
  });
});

const SEEDS = process.env.POLICY_SEEDS?.split(",") ?? ["1", "2"];

test.each(SEEDS)("random tables under a random policy, with seed %s", async (seed) => {
  const folder = temporary({
    "lake.ts": `import { decompress, pipe, policy } from "s3-refract";
      import rules from "./policy.json";
      export default pipe(decompress(), policy(rules));`,
  });
  await engines([script("policy-random.py"), folder, seed]);
  const user = (name) => ({
    accessKeyId: name,
    secretAccessKey: "local-only",
    allow: ["lake"],
    attributes: { home: "eu" },
  });
  const users = Object.fromEntries(["u0", "u1", "u2", "u3"].map((name) => [name, user(name)]));
  const accessPoints = { lake: { bucket: "raw", function: "lake.ts", keys: "output", authorize: "role" } };
  writeFileSync(join(folder, "refract.config.ts"), configSource({ accessPoints, users }));
  const { compared, differences } = await query(folder, join(folder, "cases.json"));
  expect(differences).toEqual([]);
  expect(Math.min(compared.rows, compared.joined)).toBeGreaterThan(1000);
});

test("the inspector's page shows each role's view of the example lake", async () => {
  const args = ["--config", resolve("examples/lake/refract.config.ts"), "--seed", resolve("examples/lake/seed")];
  const [dev, browser] = await Promise.all([startDev({ args }), launchChromium()]);
  onTestFinished(() => Promise.all([dev.stop(), browser.close()]));
  await expect.poll(dev.output).toContain("#token=");
  const token = /#token=(\S+)/.exec(dev.output())[1];
  const { page, output } = await openInspector(browser, dev.endpoint, { token, key: "orders/2026-01.csv.gz" });
  await page.getByLabel("Role").selectOption("support");
  await output.getByText("************1111").waitFor();
  await page.getByLabel("Role").selectOption("vendor");
  await output.getByText("NoSuchKey").first().waitFor();
});

test.each([
  ["0.parquet", "True"],
  ["0.parquet", "False"],
  ["0.csv", "True"],
])("%s with store_schema=%s shows no category that only hidden partitions use", async (name, storesSchema) => {
  const folder = temporary({});
  const write = `city = pa.array(["Oslo", "Austin", "Oslo"]).dictionary_encode()
table = pa.table({"city": city}).take([0, 2])
pq.write_table(table, sys.argv[1] + "/eu.parquet", compression="none", store_schema=${storesSchema})`;
  await pyarrow(write, [folder]);
  const stored = readFileSync(join(folder, "eu.parquet"));
  expect(stored.includes("Austin")).toBe(true);

  const transform = oneRole({ city: "keep", region: "keep" }, {}, { region: "eu" });
  const { body } = await runTransform(transform, stored, { key: `t/region=eu/${name}` });
  expect(await rowsOf(body, "a.parquet")).toEqual([{ city: "Oslo" }, { city: "Oslo" }]);
  expect(body.includes("Austin")).toBe(false);
});
