// What real engines cannot show: see test/clients/lakehouse.test.ts for them.
import { parquetReadObjects } from "hyparquet";
import { parquetWriteBuffer } from "hyparquet-writer";
import { describe, expect, test, vi } from "vitest";
import deltaSales from "../../../examples/functions/delta-sales.ts";
import { jobOf } from "../../../lib/core/output/background.ts";
import { Trace } from "../../../lib/core/request.ts";
import { defineTransform, pipe, policy, when } from "../../../lib/index.ts";
import { memoryCache } from "../../../lib/storage/cache/memory-cache.ts";
import { DeletedRows } from "../../../lib/transforms/policy/lakehouse/deleted-rows.ts";
import { writeCheckpoint } from "../../../lib/transforms/policy/lakehouse/delta/checkpoint.ts";
import { startOrigin } from "../../core/harness.ts";
import { scanned } from "../../scan/support.ts";
import { writeAvro } from "../contract/formats.ts";

const parquet = (columns) =>
  Buffer.from(
    parquetWriteBuffer({ columnData: Object.entries(columns).map(([name, data]) => ({ name, data, type: "STRING" })) }),
  );
const lines = (...actions) => actions.map((action) => JSON.stringify(action)).join("\n");
const logKey = (version) => `t/_delta_log/${String(version).padStart(20, "0")}.json`;
const protocol = (...features) => ({
  protocol: { minReaderVersion: 3, minWriterVersion: 7, readerFeatures: features, writerFeatures: features },
});
/** `ids` gives each column's id by its name. Its physical name is `c` and that id. */
function metaData(ids, partitionColumns = []) {
  const fields = Object.entries(ids).map(([name, id]) => {
    const metadata = { "delta.columnMapping.id": id, "delta.columnMapping.physicalName": `c${id}` };
    return { name, type: "string", nullable: true, metadata };
  });
  const [schemaString, configuration] = [
    JSON.stringify({ type: "struct", fields }),
    { "delta.columnMapping.mode": "name" },
  ];
  return { metaData: { id: "x", schemaString, partitionColumns, configuration } };
}
const add = (path, partitionValues = {}, size = 1) => ({ add: { path, partitionValues, size, dataChange: true } });
const rules = (table, role = {}) =>
  policy({
    tables: { t: { key: "t/*", format: "delta", ...table }, other: { key: "*", fields: { a: "keep" } } },
    roles: { anyone: { rows: { t: "all", other: "all" }, ...role } },
  });

async function lakeWith(files) {
  const origin = await startOrigin();
  for (const [key, body] of Object.entries(files)) await origin.put(key, body);
  return origin;
}
async function actionsOf(core, version) {
  return String((await core.get(logKey(version))).body)
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}
async function rowsOf(core, version = 0) {
  const paths = (await actionsOf(core, version)).flatMap(({ add }) => (add ? decodeURIComponent(add.path) : []));
  const read = async (path) => parquetReadObjects({ file: new Uint8Array((await core.get(`t/${path}`)).body).buffer });
  return (await Promise.all(paths.map(read))).flat();
}
const keysOf = async (core, query = {}) =>
  (await core.list({ "list-type": "2", ...query })).objects.map(({ key }) => key);

const FIRST = {
  "t/ann.parquet": parquet({ c1: ["1"], c2: ["ann@example.com"], c3: ["pro"] }),
  [logKey(0)]: lines(protocol("columnMapping"), metaData({ id: 1, email: 2, plan: 3 }), add("ann.parquet")),
};
const FIELDS = { id: "keep", email: "EMAIL", plan: "keep" };

describe("a field never gains another's rights", () => {
  test.each([
    ["names are swapped", { id: 1, plan: 2, email: 3 }, {}, { id: "1", email: "[EMAIL]" }],
    ["a hidden field takes a dropped one's name", { id: 1, plan: 2 }, {}, { id: "1" }],
    [
      "the policy follows a rename",
      { id: 1, contact: 2, email: 3 },
      { fields: { contact: "EMAIL", email: "keep" } },
      { contact: "[EMAIL]", email: "pro" },
    ],
    [
      "fieldIds says which is meant",
      { id: 1, plan: 2 },
      { fieldIds: { plan: 2 } },
      { id: "1", plan: "ann@example.com" },
    ],
    ["fieldIds names another", { id: 1, plan: 3 }, { fieldIds: { plan: 2 } }, { id: "1" }],
  ])("when %s", async (_, ids, table, row) => {
    vi.spyOn(console, "warn").mockImplementation(() => {});
    const origin = await lakeWith({ ...FIRST, [logKey(1)]: lines(metaData(ids)) });
    expect(await rowsOf(origin.instance(rules({ fields: FIELDS, ...table }, { show: { EMAIL: "type" } })))).toEqual([
      row,
    ]);
  });

  test("a column that is added under a used name is left out, and a filter on it refuses the table", async () => {
    const origin = await lakeWith({
      ...FIRST,
      "t/new.parquet": parquet({ c1: ["2"], c4: ["secret"] }),
      [logKey(1)]: lines(metaData({ id: 1, tier: 3, plan: 4 }), add("new.parquet")),
    });
    expect(await rowsOf(origin.instance(rules({ fields: FIELDS })), 1)).toEqual([{ id: "2" }]);
    const filtered = origin.instance(rules({ fields: FIELDS }, { rows: { t: { plan: "pro" } } }));
    await expect(filtered.get(logKey(0))).rejects.toThrow("fieldIds");
    const below = origin.instance(rules({ fields: FIELDS }, { rows: { t: { "plan.name": "pro" } } }));
    await expect(below.get(logKey(0))).rejects.toThrow("fieldIds");
  });
});

test("no stored key exists, and pages list the table's keys among the others", async () => {
  const origin = await lakeWith({ ...FIRST, "a.csv": "a\n1\n", "t/_delta_log/x.crc": "raw", "z.csv": "a\n1\n" });
  const core = origin.instance(rules({ fields: FIELDS }));
  const all = await keysOf(core);
  expect(all).toEqual(["a.csv", logKey(0), expect.stringMatching(/^t\/part-[\da-f]{32}\.parquet$/), "z.csv"]);
  const paged = [];
  for (let token = ""; token !== undefined; ) {
    const page = await core.list({ "list-type": "2", "max-keys": "1", ...(token && { "continuation-token": token }) });
    paged.push(...page.objects.map(({ key }) => key));
    token = page.NextContinuationToken;
  }
  expect(paged).toEqual(all);
  expect((await core.list({ delimiter: "/" })).prefixes).toEqual(["t/"]);
  expect((await core.list({ prefix: "t/", delimiter: "/" })).prefixes).toEqual(["t/_delta_log/"]);
  for (const key of ["t/ann.parquet", "t/_delta_log/x.crc", "t/"])
    await expect(core.get(key)).rejects.toMatchObject({ code: "NoSuchKey" });
  const outsider = origin.instance(rules({ fields: FIELDS }, { rows: { other: "all" } }));
  expect(await keysOf(outsider)).toEqual(["a.csv", "z.csv"]);
  await expect(outsider.get(all[2])).rejects.toMatchObject({ code: "NoSuchKey" });
});

test("a new commit is seen at once, and costs only its own files", async () => {
  const origin = await lakeWith(FIRST);
  const core = origin.instance(rules({ fields: FIELDS }));
  await keysOf(core, { prefix: "t/_delta_log/" });
  await origin.put("t/bob.parquet", parquet({ c1: ["2"] }));
  await origin.put(logKey(1), lines(add("bob.parquet")));
  origin.sent.length = 0;
  expect(await keysOf(core, { prefix: "t/_delta_log/" })).toEqual([logKey(0), logKey(1)]);
  expect(await rowsOf(core, 1)).toEqual([{ id: "2" }]);
  expect(origin.sent.filter((request) => /ann|^GET .*0\.json/.test(request))).toEqual([]);
});

test("another process finishes a commit from a job", async () => {
  const origin = await lakeWith(FIRST);
  const transform = rules({ fields: FIELDS });
  const jobs = [];
  let isSlow = true;
  const pause = () => new Promise((resolve) => setTimeout(resolve, isSlow ? 3000 : 0));
  const slow = pipe(defineTransform({ name: "slow", open: (input) => pause().then(() => input) }), transform);
  const background = { take: ({ spec }) => jobs.push(JSON.parse(JSON.stringify(jobOf(spec)))) && "elsewhere" };
  const first = origin.instance(slow, { background });
  await first.get("t/none").catch(() => {});
  await expect(first.head(logKey(0), { seconds: 2, trace: new Trace() })).rejects.toMatchObject({ code: "SlowDown" });
  isSlow = false;
  const cache = memoryCache();
  await origin.instance(slow, { cache }).finish(jobs[0]);
  origin.sent.length = 0;
  expect(await actionsOf(origin.instance(slow, { cache }), 0)).toHaveLength(4);
  expect(origin.sent.filter((request) => request.includes("ann"))).toEqual([]);
});

test("under a row filter, a vacuumed file still fails time travel, and tells no partition", async () => {
  const origin = await lakeWith({
    "t/red.parquet": parquet({ c1: ["red"] }),
    [logKey(0)]: lines(
      protocol(),
      metaData({ team: 1, email: 2 }, ["email"]),
      add("red.parquet", { c2: "ann" }),
      add("gone.parquet", { c2: "bob" }),
    ),
    [logKey(1)]: lines({ remove: { path: "gone.parquet" } }),
  });
  const core = origin.instance(rules({ fields: { team: "keep", email: "keep" } }, { rows: { t: { team: "red" } } }));
  const actions = [...(await actionsOf(core, 0)), ...(await actionsOf(core, 1))];
  expect(JSON.stringify([actions, await keysOf(core)])).not.toContain("bob");
  expect(actions.at(-1).remove.path).toBe(actions.findLast(({ add }) => add).add.path);
  await expect(rowsOf(core, 0)).rejects.toMatchObject({ code: "NoSuchKey" });
});

test.each([
  ["the feature typeWidening", { [logKey(1)]: lines(protocol("typeWidening")) }],
  ["files outside its folder", { [logKey(1)]: lines(add("s3://elsewhere/a.parquet")) }],
  ["files outside its folder", { [logKey(1)]: lines(add("../a.parquet")) }],
  ["lacks version 1", { [logKey(2)]: "" }],
  ["not valid JSON", { [logKey(1)]: '{"add":{"pa' }],
  ["no valid add", { [logKey(1)]: lines({ add: { ...add("ann.parquet").add, deletionVector: 0 } }) }],
  ["no valid metaData", { [logKey(1)]: lines(metaData({ id: 1 }, "id")) }],
])("a table is refused for %s, and other keys are still listed", async (cause, files) => {
  vi.spyOn(console, "error").mockImplementation(() => {});
  const core = (await lakeWith({ ...FIRST, ...files, "z.csv": "a\n1\n" })).instance(rules({ fields: FIELDS }));
  await expect(keysOf(core, { prefix: "t/_delta_log/" })).rejects.toThrow(cause);
  expect((await keysOf(core)).slice(-3)).toEqual(["t/unreadable.parquet", "t/unreadable.tsv", "z.csv"]);
  await expect(core.get("t/unreadable.parquet")).rejects.toThrow(cause);
});

test("a when() cannot serve one of the table's files unmasked", async () => {
  const core = (await lakeWith(FIRST)).instance(when({ contentType: "text/csv" }, rules({ fields: FIELDS })));
  await expect(core.get(logKey(0))).rejects.toThrow("another transform");
});

test("a commit whose deletion vector is missing fails, and does not vanish", async () => {
  const deletionVector = {
    storageType: "u",
    pathOrInlineDv: "0".repeat(20),
    offset: 1,
    sizeInBytes: 34,
    cardinality: 1,
  };
  const commit = lines({ remove: { path: "ann.parquet" } }, { add: { ...add("ann.parquet").add, deletionVector } });
  const core = (await lakeWith({ ...FIRST, [logKey(1)]: commit })).instance(rules({ fields: FIELDS }));
  expect(await keysOf(core, { prefix: "t/_delta_log/" })).toEqual([logKey(0), logKey(1)]);
  await expect(core.get(logKey(1))).rejects.toMatchObject({ status: 400 });
});

test.each([
  ["in parts", ["checkpoint.0000000001.0000000002.parquet", "checkpoint.0000000002.0000000002.parquet"]],
  ["with a sidecar", ["checkpoint.80a083e8-7026-4e79-81be-64bd76c43a11.json"]],
])("a log that starts at a checkpoint %s is served with a plain one", async (_, [first, second]) => {
  const state = [protocol("v2Checkpoint"), metaData({ id: 1, email: 2 })];
  const named = (suffix) => logKey(5).replace("json", suffix);
  const origin = await lakeWith({
    "t/ann.parquet": FIRST["t/ann.parquet"],
    [named(first)]: second ? await writeCheckpoint(state) : lines(...state, { sidecar: { path: "s.parquet" } }),
    [second ? named(second) : "t/_delta_log/_sidecars/s.parquet"]: await writeCheckpoint([add("ann.parquet")]),
  });
  const core = origin.instance(rules({ fields: FIELDS }));
  const [checkpoint, last, data] = await keysOf(core);
  expect([checkpoint, last]).toEqual([named("checkpoint.parquet"), "t/_delta_log/_last_checkpoint"]);
  const rows = await parquetReadObjects({ file: new Uint8Array((await core.get(checkpoint)).body).buffer });
  expect(rows.at(-1).add).toMatchObject({ path: data.slice(2), size: BigInt((await core.get(data)).body.length) });
});

test("a policy's mistakes are named, and a table without a format refuses a log", async () => {
  expect(() => rules({ key: "t/*.parquet", fields: FIELDS })).toThrow("tables.t.key must be the table's folder");
  expect(() => rules({ from: "csv", fields: FIELDS })).toThrow("tables.t.from is not for");
  const core = (await lakeWith(FIRST)).instance(rules({ format: undefined, fields: FIELDS }));
  await expect(core.get(logKey(0))).rejects.toThrow('format: "delta"');
});

test("a deletion vector's runs and bitmaps are read", () => {
  const words = (...values) => Buffer.from(Uint16Array.from(values).buffer);
  const header = Buffer.from("d1d33964010000000000000000000000", "hex");
  const [run, evenRows] = [words(1, 5, 2), Buffer.alloc(8192, 0x55)];
  const vector = Buffer.concat([header, words(12_347, 1), Buffer.of(1), words(0, 2, 1, 32_767), run, evenRows]);
  const rows = new DeletedRows(2 ** 17);
  rows.addVector(vector, 3 + 32_768);
  expect([4, 5, 7, 8, 65_536, 65_537, 131_070].filter((row) => rows.has(row))).toEqual([5, 7, 65_536, 131_070]);
  expect(() => rows.addVector(vector.subarray(0, -1), 32_771)).toThrow("cut short");
  expect(() => new DeletedRows(6).addVector(vector, 32_771)).toThrow("does not have");
});

describe("an Iceberg table", () => {
  const record = (name, fields) => ({
    type: "record",
    name,
    fields: Object.entries(fields).map(([field, type]) => ({ name: field, type })),
  });
  const FILE = {
    content: "int",
    file_path: "string",
    file_format: "string",
    partition: record("p", {}),
    record_count: "long",
    file_size_in_bytes: "long",
    equality_ids: { type: "array", items: "int" },
  };
  const data = parquet({ id: ["1", "2"], mail: ["ann@example.com", "bob@example.com"] });
  const manifest = (content, name) =>
    writeAvro(
      [
        {
          status: 1,
          data_file: {
            content,
            file_path: `s3://data/ice/${name}`,
            file_format: "PARQUET",
            partition: {},
            record_count: 2,
            file_size_in_bytes: data.length,
            equality_ids: [2],
          },
        },
      ],
      record("manifest_entry", { status: "int", data_file: record("f", FILE) }),
    );
  const listed = (name, content, sequence_number) => ({
    manifest_path: `s3://data/ice/metadata/${name}`,
    partition_spec_id: 0,
    content,
    sequence_number,
  });
  const FILES = {
    "ice/data.parquet": data,
    "ice/deletes.parquet": parquet({ mail: ["ann@example.com"] }),
    "ice/metadata/a.avro": manifest(0, "data.parquet"),
    "ice/metadata/b.avro": manifest(2, "deletes.parquet"),
    "ice/metadata/list.avro": writeAvro([listed("a.avro", 0, 1), listed("b.avro", 1, 2)]),
    "ice/metadata/v1.metadata.json": JSON.stringify({
      "format-version": 2,
      location: "s3://data/ice",
      schemas: [
        {
          "schema-id": 0,
          type: "struct",
          fields: ["id", "email", "added"].map((name, at) => ({ id: at + 1, name, type: "string" })),
        },
      ],
      properties: { "schema.name-mapping.default": '[{"field-id":1,"names":["id"]},{"field-id":2,"names":["mail"]}]' },
      "current-snapshot-id": 1,
      snapshots: [{ "snapshot-id": 1, "manifest-list": "s3://data/ice/metadata/list.avro" }],
    }),
  };

  test("has its equality deletes applied on a kept column, and refused on a masked one", async () => {
    const origin = await lakeWith(FILES);
    const table = {
      key: "ice/*",
      format: "iceberg",
      location: "s3://alias/ice",
      fields: { id: "keep", email: "EMAIL" },
    };
    async function rows(EMAIL) {
      const core = origin.instance(rules(table, { show: { EMAIL } }));
      const { snapshots } = JSON.parse(String((await core.get("ice/metadata/v1.metadata.json")).body));
      await core.get(snapshots[0]["manifest-list"].replace("s3://alias/", ""));
      const [key] = await keysOf(core, { prefix: "ice/data/" });
      return parquetReadObjects({ file: new Uint8Array((await core.get(key)).body).buffer });
    }
    expect(await rows("keep")).toEqual([{ id: "2", email: "bob@example.com" }]);
    await expect(rows("type")).rejects.toThrow("equality deletes");
  });

  test.each([
    [
      "lacks its current snapshot",
      "v1.metadata.json",
      FILES["ice/metadata/v1.metadata.json"].replace('id":1,"snap', 'id":2,"snap'),
    ],
    ["does not match its list", "list.avro", writeAvro([listed("a.avro", 1, 1), listed("b.avro", 0, 2)])],
    ["no valid sequence_number", "list.avro", writeAvro([listed("a.avro", 0, "first")])],
  ])("is refused, and not served without rows: %s", async (cause, name, content) => {
    const origin = await lakeWith({ ...FILES, [`ice/metadata/${name}`]: content });
    const core = origin.instance(
      rules({ key: "ice/*", format: "iceberg", location: "s3://alias/ice", fields: FIELDS }),
    );
    async function open() {
      const { snapshots } = JSON.parse(String((await core.get("ice/metadata/v1.metadata.json")).body));
      await core.get(snapshots[0]["manifest-list"].replace("s3://alias/", ""));
    }
    await expect(open()).rejects.toThrow(cause);
  });

  test("is recognised by a scan, as a Delta table is, with the names of its current schema", async () => {
    const data = parquet({ c1: ["1"], c3: ["pro"] });
    const log = lines(
      protocol(),
      metaData({ id: 1, email: 2, plan: 3 }, ["email"]),
      add("a/live.parquet", { c2: "ann@example.com" }, data.length),
    );
    const others = {
      "t/a/live.parquet": data,
      [logKey(0)]: log,
      "t/old.parquet": parquet({ dropped: ["x"] }),
      "t/export.csv": "email\nbob@example.com\n",
      "metadata/plain.avro": writeAvro([{ n: 1 }]),
    };
    const { verdicts, tables, unread, printed } = await scanned({ ...FILES, ...others });
    expect(verdicts).toEqual({
      "ice/*": { id: "keep", email: "EMAIL", added: expect.any(String) },
      "t/*": { id: "keep", email: "EMAIL", plan: "keep" },
      "metadata/*": { n: "keep" },
    });
    expect(tables.map(({ options, files }) => [options.format, files])).toEqual([
      ["iceberg", 1],
      ["delta", 1],
      [undefined, 1],
    ]);
    expect(unread).toEqual([{ key: "t/export.csv", reason: expect.stringContaining("no part of the table") }]);
    expect(printed).not.toContain("example.com");
  });
});

test("the manual's example filters and masks a table", async () => {
  const origin = await lakeWith({
    "sales/a.parquet": parquet({ c1: ["a@example.org", "b@example.org"], c2: ["eu", "us"] }),
    [logKey(0).replace("t/", "sales/")]: lines(
      protocol("columnMapping"),
      metaData({ email: 1, region: 2 }),
      add("a.parquet"),
    ),
  });
  const core = origin.instance(deltaSales);
  const { body } = await core.get((await keysOf(core)).find((key) => key.endsWith(".parquet")));
  expect(await parquetReadObjects({ file: new Uint8Array(body).buffer })).toEqual([{ email: "[EMAIL]", region: "eu" }]);
});
