// Delta and Iceberg tables with damaged metadata, read through the core as an engine would read them.
import assert from "node:assert/strict";
import { parquetReadObjects } from "hyparquet";
import { parquetWriteBuffer } from "hyparquet-writer";
import { collect } from "../../../lib/bytes/bytes.ts";
import { Core } from "../../../lib/core/core.ts";
import { policy } from "../../../lib/index.ts";
import { noSuchKey, S3Error } from "../../../lib/s3/error.ts";
import { memoryCache } from "../../../lib/storage/cache/memory-cache.ts";
import { inChunks } from "../../support/bytes.ts";
import { readAvro, writeAvro } from "../../transforms/contract/formats.ts";
import { type Dice, mutate, mutateText } from "../mutate.ts";
import { attempt, type Target } from "../target.ts";

type Files = Record<string, Buffer>;

/** A part of the metadata that is stored as JSON inside a string. */
class Embedded {
  constructor(readonly value: unknown) {}
  toJSON() {
    return JSON.stringify(this.value);
  }
}

function parquet(columns: Record<string, unknown[]>) {
  const type = (data: unknown[]) => (typeof data[0] === "bigint" ? "INT64" : "STRING");
  const columnData = Object.entries(columns).map(([name, data]) => ({ name, data, type: type(data) }));
  return Buffer.from(parquetWriteBuffer({ columnData }));
}

/** Each row's id is its file's letter and its position. The last row of each file is in another team. */
const dataFile = (letter: string) =>
  parquet({
    "col-id": [0, 1, 2].map((at) => letter + at),
    "col-mail": [0, 1, 2].map((at) => `hidden-${letter}${at}`),
    "col-team": ["red", "red", "blue"],
  });
const DATA = Object.fromEntries([..."abc"].map((letter) => [`t/hidden-${letter}.parquet`, dataFile(letter)]));
const COLUMNS = Object.entries({ id: 11, mail: 257, team: 4093, region: 65_537 });

function deltaLog() {
  const fields = COLUMNS.map(([name, id]) => {
    const metadata = { "delta.columnMapping.id": id, "delta.columnMapping.physicalName": `col-${name}` };
    return { name, type: "string", nullable: true, metadata: { ...metadata, comment: "hidden" } };
  });
  const nested = { type: "map", keyType: "string", valueType: { type: "array", elementType: "long" } };
  const add = (letter: string, region: string) => {
    const bounds = (at: number) => ({ "col-id": letter + at, "col-mail": "hidden", "col-team": "red" });
    const nullCount = { "col-id": 0, "col-team": 0 };
    const stats = new Embedded({ numRecords: 3, minValues: bounds(0), maxValues: bounds(2), nullCount });
    const [path, size] = [`hidden-${letter}.parquet`, DATA[`t/hidden-${letter}.parquet`].length];
    return { path, partitionValues: { "col-region": region }, size, modificationTime: 1, dataChange: true, stats };
  };
  // It removes the first row.
  const vector = "^Bg9^0rr910000000000iXQKl0rr91000005c8Xg00000";
  const deletionVector = { storageType: "i", pathOrInlineDv: vector, sizeInBytes: 34, cardinality: 1 };
  const features = ["columnMapping", "deletionVectors"];
  const metaData = {
    id: "hidden",
    format: { provider: "parquet" },
    schemaString: new Embedded({ type: "struct", fields: [...fields, { name: "more", type: nested }] }),
    partitionColumns: ["region"],
    configuration: { "delta.columnMapping.mode": "name", "delta.dataSkippingStatsColumns": "id,team,mail" },
    createdTime: 1,
  };
  return {
    "t/_delta_log/00000000000000000000.json": [
      { protocol: { minReaderVersion: 3, minWriterVersion: 7, readerFeatures: features, writerFeatures: features } },
      { metaData },
      { add: add("a", "eu") },
      { add: add("b", "eu") },
      { add: add("c", "us") },
    ],
    "t/_delta_log/00000000000000000001.json": [
      { commitInfo: { timestamp: 2, operation: "DELETE", operationParameters: { predicate: "hidden" } } },
      { remove: { path: "hidden-a.parquet", deletionTimestamp: 2, partitionValues: { "col-region": "eu" } } },
      { add: { ...add("a", "eu"), deletionVector } },
    ],
  };
}

function icebergMetadata() {
  const url = (name: string) => `s3://hidden/t/${name}`;
  const manifest = (content: number, name: string, region: string) => {
    const bounds = (id: string) => [
      { key: 11, value: Buffer.from(id) },
      { key: 257, value: Buffer.from("hidden") },
    ];
    const data_file = {
      ...{ content, file_path: url(name), file_format: "PARQUET", partition: { region }, record_count: 3 },
      ...{ file_size_in_bytes: ICEBERG_DATA[`t/${name}`].length, equality_ids: [11] },
      ...{ value_counts: [{ key: 11, value: 3 }], lower_bounds: bounds("a"), upper_bounds: bounds("d") },
    };
    return [{ status: 1, snapshot_id: 7, sequence_number: content + 1, data_file }];
  };
  const manifests = {
    a: manifest(0, "hidden-a.parquet", "eu"),
    b: manifest(0, "hidden-b.parquet", "eu"),
    c: manifest(0, "hidden-c.parquet", "us"),
    positions: manifest(1, "positions.parquet", "eu"),
    equal: manifest(2, "equal.parquet", "eu"),
  };
  const mapping = COLUMNS.map(([name, id]) => ({ "field-id": id, names: [`col-${name}`] }));
  const nested = { type: "list", "element-id": 6, element: "long" };
  const fields = [...COLUMNS.map(([name, id]) => ({ id, name, type: "string" })), { id: 5, name: "l", type: nested }];
  const snapshot = { "snapshot-id": 7, "sequence-number": 3, "timestamp-ms": 1, "schema-id": 0 };
  return {
    ...Object.fromEntries(Object.entries(manifests).map(([name, entries]) => [`t/metadata/${name}.avro`, entries])),
    "t/metadata/list.avro": Object.keys(manifests).map((name) => ({
      ...{ manifest_path: url(`metadata/${name}.avro`), partition_spec_id: 0, content: Number(name.length > 1) },
      ...{ sequence_number: 3, added_snapshot_id: 7 },
    })),
    "t/metadata/v1.metadata.json": [
      {
        ...{ "format-version": 2, "table-uuid": "hidden", location: "s3://hidden/t", "current-schema-id": 0 },
        schemas: [{ "schema-id": 0, type: "struct", fields }],
        "partition-specs": [
          { "spec-id": 0, fields: [{ name: "region", transform: "identity", "source-id": 65_537, "field-id": 1000 }] },
        ],
        properties: { "schema.name-mapping.default": new Embedded(mapping), owner: "hidden" },
        "current-snapshot-id": 7,
        refs: { main: { "snapshot-id": 7, type: "branch" } },
        snapshots: [
          { ...snapshot, summary: { operation: "append", by: "hidden" }, "manifest-list": url("metadata/list.avro") },
        ],
        "snapshot-log": [{ "snapshot-id": 7, "timestamp-ms": 1 }],
      },
    ],
  };
}

const ICEBERG_DATA = {
  ...DATA,
  "t/positions.parquet": parquet({ file_path: ["s3://hidden/t/hidden-a.parquet"], pos: [0n] }),
  "t/equal.parquet": parquet({ "col-id": ["b0"] }),
};

function avroType(name: string, value: unknown): unknown {
  if (Buffer.isBuffer(value)) return "bytes";
  if (Array.isArray(value)) return { type: "array", items: avroType(name, value[0] ?? null) };
  if (value === null) return "null";
  if (typeof value !== "object") return { number: "long", string: "string", boolean: "boolean" }[typeof value];
  const fields = Object.entries(value).map(([key, inner]) => ({ name: key, type: avroType(`${name}_${key}`, inner) }));
  return { type: "record", name, fields };
}

function stored(key: string, records: unknown[]) {
  if (key.endsWith(".avro")) return writeAvro(records, avroType("r", records[0]));
  return Buffer.from(records.map((record) => JSON.stringify(record)).join("\n"));
}

const isBranch = (value: unknown) => typeof value === "object" && value !== null && !Buffer.isBuffer(value);
const kindOf = (value: unknown) => (value instanceof Embedded ? "String" : value?.constructor.name);
const ODD_VALUES = [null, undefined, true, 0, -1, 2 ** 40, "", "x", [], [null], ["x"], {}, { toString: 1 }];

function pathsIn(value: unknown): string[][] {
  if (!isBranch(value)) return [];
  return Object.entries(value).flatMap(([key, inner]) => [[key], ...pathsIn(inner).map((path) => [key, ...path])]);
}

function withValueAt(tree: unknown, [key, ...rest]: string[], value: unknown): unknown {
  if (key === undefined) return value;
  if (tree instanceof Embedded) return new Embedded(withValueAt(tree.value, rest, value));
  const entries = Object.entries(tree)
    .map(([own, inner]) => [own, own === key ? withValueAt(inner, rest, value) : inner])
    .filter(([, inner]) => inner !== undefined);
  return Array.isArray(tree) ? entries.map(([, inner]) => inner) : Object.fromEntries(entries);
}

/**
 * Damages one file. After `"bytes"` anything may stand anywhere, and `"value"` may leave another valid table. After
 * `"type"` the table must be refused or be the same.
 */
function damage(dice: Dice, key: string, records: unknown[]): { bytes: Buffer; to: "bytes" | "value" | "type" } {
  const [valid, isAvro] = [stored(key, records), key.endsWith(".avro")];
  if (dice.below(4) === 0)
    return { bytes: isAvro ? mutate(dice, valid) : Buffer.from(mutateText(dice, String(valid))), to: "bytes" };
  const [path, value] = [dice.pick(pathsIn(records)), dice.pick(ODD_VALUES)];
  const before = path.reduce((tree, name) => tree[name], records);
  // A number in place of a Delta partition's text is just another value.
  const isPartition = path.at(-1) === "col-region" && !isBranch(value);
  const isOtherType = value !== null && value !== undefined && !isPartition && kindOf(value) !== kindOf(before);
  try {
    // All records of an Avro file have one schema.
    const changed = isAvro
      ? records.map((record) => withValueAt(record, path.slice(1), value))
      : withValueAt(records, path, value);
    return { bytes: stored(key, changed), to: isOtherType ? "type" : "value" };
  } catch {
    // Avro cannot hold that.
    return damage(dice, key, records);
  }
}

let sources = 0;

function sourceOf(files: Files, chunkSize: number) {
  const keys = Object.keys(files).sort();
  async function head(key: string) {
    if (!Object.hasOwn(files, key)) throw noSuchKey(key);
    const times = { lastModified: new Date(0), seenAt: new Date() };
    return { size: files[key].length, etag: '"1"', ...times, headers: { metadata: {} }, facts: {}, checksums: {} };
  }
  return {
    id: `fuzz-${++sources}`,
    head,
    async get(key: string, _, span) {
      const object = await head(key);
      return { object, body: inChunks(files[key].subarray(span?.start, span?.end), chunkSize), close() {} };
    },
    async list({ prefix, after = "", startAfter = after }) {
      const listed = keys.filter((key) => key.startsWith(prefix) && key > startAfter);
      return { entries: await Promise.all(listed.map(async (key) => ({ kind: "object", key, ...(await head(key)) }))) };
    },
  };
}

type Get = (key: string) => Promise<Buffer>;

/** Each gives the live data files of the served table, with the counts of rows that its metadata claims. */
const READERS = {
  async delta(get: Get) {
    const live = new Map<string, number | undefined>();
    for (const key of Object.keys(deltaLog())) {
      const lines = String(await get(key)).trim();
      const actions = lines.split("\n").map((line) => JSON.parse(line));
      for (const { remove } of actions) if (remove) live.delete(`t/${decodeURIComponent(remove.path)}`);
      for (const { add } of actions)
        if (add) live.set(`t/${decodeURIComponent(add.path)}`, add.stats && JSON.parse(add.stats).numRecords);
    }
    return live;
  },
  async iceberg(get: Get) {
    const keyOf = (url: string) => url.replace("s3://served/", "");
    const metadata = JSON.parse(String(await get("t/metadata/v1.metadata.json")));
    const snapshot = metadata.snapshots.find((each) => each["snapshot-id"] === metadata["current-snapshot-id"]);
    const live = new Map<string, number | undefined>();
    for (const { manifest_path } of snapshot ? await readAvro(await get(keyOf(snapshot["manifest-list"]))) : [])
      for (const { data_file } of await readAvro(await get(keyOf(manifest_path))))
        live.set(keyOf(data_file.file_path), data_file.record_count);
    return live;
  },
};

/** The ids of the rows, or `undefined` for a refusal, and all that the caller was sent. */
async function readTable(format: keyof typeof READERS, transform, source) {
  const core = new Core(transform, { cache: memoryCache() });
  let sent = "";
  async function get(key: string) {
    let bytes: Buffer;
    const request = { source, key, caller: { name: "ann" }, headers: {}, query: {}, payload: "" };
    await core.get({ ...request, deadline: Date.now() + 60_000 }, async ({ body }) => {
      bytes = body instanceof Uint8Array ? Buffer.from(body) : await collect(body);
    });
    // Both binary formats may be compressed.
    const file = new Uint8Array(bytes).buffer;
    const records = key.endsWith(".parquet") ? await parquetReadObjects({ file }) : [];
    const entries = key.endsWith(".avro") ? await readAvro(bytes) : [];
    const asText = (_, value) => (value instanceof Uint8Array ? String(Buffer.from(value)) : value);
    sent += key + bytes + JSON.stringify([records, entries], asText);
    return Object.assign(bytes, { records });
  }
  const ids = await attempt(async () => {
    const found = [];
    for (const [key, claimed] of await READERS[format](get)) {
      const { records } = await get(key);
      found.push(...records.map(({ id }) => id), ...(claimed === records.length || !claimed ? [] : "miscounted"));
    }
    return found.sort();
  });
  return ids instanceof S3Error ? { ids: undefined, sent: sent + ids.message } : { ids, sent };
}

/** `rows` are those in Europe that no delete has removed. */
function tableTarget(format: keyof typeof READERS, data: Files, metadata: Record<string, unknown[]>, rows: string[]) {
  const intact = Object.fromEntries(Object.entries(metadata).map(([key, records]) => [key, stored(key, records)]));
  const fields = { id: "keep", mail: "EMAIL", team: "keep", region: "keep" };
  const table = { key: "t/*", format, fields, ...(format === "iceberg" && { location: "s3://served/t" }) };
  const damagedFiles = (dice: Dice) => {
    const key = dice.pick([...Object.keys(metadata), Object.keys(metadata).at(-1)]);
    const { bytes, to } =
      dice.below(12) === 0 ? { bytes: intact[key], to: "nothing" } : damage(dice, key, metadata[key]);
    return { files: { ...data, ...intact, [key]: bytes }, input: key.endsWith(".avro") ? bytes : String(bytes), to };
  };
  const target: Target = (dice) => {
    const { files, input, to } = damagedFiles(dice);
    const byTeam = dice.pick([true, false]);
    const transform = policy({
      tables: { t: table },
      roles: {
        anyone: {
          rows: { t: { region: "eu", ...(byTeam && { team: "red" }) } },
          show: { EMAIL: dice.pick(["drop", "type", "mask"]) },
        },
      },
    });
    return {
      input,
      async check() {
        const { ids, sent } = await readTable(format, transform, sourceOf(files, 2 ** 20));
        const cut = await readTable(format, transform, sourceOf(files, 1 + dice.below(200)));
        assert.equal(cut.sent, sent, "The answers depend on the chunking");
        if (to !== "bytes") assert.doesNotMatch(sent, /hidden/);
        if (to === "nothing" || (to === "type" && ids))
          assert.deepEqual(ids, byTeam ? rows.filter((id) => !id.endsWith("2")) : rows);
        return ids !== undefined;
      },
    };
  };
  return { target, damagedFiles };
}

export const DELTA = tableTarget("delta", DATA, deltaLog(), ["a1", "a2", "b0", "b1", "b2"]);
export const ICEBERG = tableTarget("iceberg", ICEBERG_DATA, icebergMetadata(), ["a1", "a2", "b1", "b2"]);

export const LAKEHOUSE: Record<string, Target> = { "Delta log": DELTA.target, "Iceberg metadata": ICEBERG.target };
