// The objects that the fault suite and the soak store, and what a reader must get of each.
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { parquetWriteBuffer } from "hyparquet-writer";
import { collect } from "../../lib/bytes/bytes.ts";
import { Core } from "../../lib/core/core.ts";
import { signedEndpoint } from "../../lib/s3/client/endpoint.ts";
import { S3Source } from "../../lib/storage/source/s3-source.ts";
import { ORIGIN_CREDENTIALS } from "../contract/gateway-host.ts";
import { logBytes } from "../support/bytes.ts";
import { rawTar } from "../support/tar.ts";
import derivedFunction from "./derived-function.ts";
import { memoryStore } from "./memory-store.ts";
import { startWireTap } from "./wire-tap.ts";

export interface Content {
  stored: Buffer;
  /** What a reader must get. */
  plain: Buffer;
  /** Other objects that the output depends on, by key. They are stored first. */
  dependencies?: Record<string, Buffer>;
}

export interface Format {
  /** The key that an object of this name is stored under, and the one that it is read by. */
  keysOf(name: string): { storedKey: string; key: string };
  make(size: number, seed: number): Content | Promise<Content>;
}

/** Each suite is a function, and the formats that it serves. Its first format is streamed into the cache. */
export type Suite = keyof typeof FORMATS;

const gzip = (plain) => gzipSync(plain, { level: 1 });
const zip = (plain) => Buffer.from(zipSync({ "a.log": plain }, { level: 1 }));

function packed(suffix: string, pack: (plain: Buffer) => Buffer, member = ""): Format {
  return {
    keysOf: (name) => ({ storedKey: name + suffix, key: name + suffix + member }),
    make(size, seed) {
      const plain = logBytes(size, seed);
      return { plain, stored: pack(plain) };
    },
  };
}

/** What the derived function gives for a key, with no cache and no fault. */
async function undisturbed(key: string, objects: Record<string, Buffer>) {
  const store = memoryStore();
  for (const [name, bytes] of Object.entries(objects)) await store.put(name, bytes);
  const tap = await startWireTap(store);
  const access = { endpoint: `http://127.0.0.1:${tap.port}`, region: "us-east-1" };
  const endpoint = signedEndpoint("source", { ...access, credentials: async () => ORIGIN_CREDENTIALS });
  const request = { source: new S3Source("source", endpoint), key, caller: { name: "" }, headers: {}, query: {} };
  let plain: Buffer;
  await new Core(derivedFunction)
    .get({ ...request, payload: "", deadline: Date.now() + 60_000 }, async ({ body }) => {
      plain = Buffer.from(body instanceof Uint8Array ? body : await collect(body));
    })
    .finally(tap.close);
  return plain;
}

const COLUMNS = { score: "double", secret: "double", name: "string", email: "string" };

/** Two row groups, whose output has segments of every kind. */
function parquet(size: number, seed: number) {
  const length = Math.min(Math.ceil(size / 100), 6000);
  const cellOf = {
    double: (row) => Math.sin(seed + row),
    string: (row) => `u${(seed + row) % 5000}@example.org`,
  };
  const columnData = Object.entries(COLUMNS).map(([name, type]) => ({
    name,
    type: type.toUpperCase(),
    data: Array.from({ length }, (_, row) => cellOf[type](row)),
  }));
  return Buffer.from(parquetWriteBuffer({ rowGroupSize: Math.ceil(length / 2), columnData }));
}

const segments: Format = {
  keysOf: (name) => ({ storedKey: `tables/${name}.parquet`, key: `tables/${name}.parquet` }),
  async make(size, seed) {
    const stored = parquet(size, seed);
    return { stored, plain: await undisturbed("tables/a.parquet", { "tables/a.parquet": stored }) };
  },
};

const FIRST_COMMIT = `delta/_delta_log/${"0".repeat(20)}.json`;

/** A table's only commit, which gives the size of each data file's output. Each new one replaces the table. */
const deltaCommit: Format = {
  keysOf: () => ({ storedKey: FIRST_COMMIT, key: FIRST_COMMIT }),
  async make(size, seed) {
    const files = [1, 2].map((part) => ({ path: `${seed}-${part}.parquet`, bytes: parquet(size / part, seed) }));
    const fields = Object.entries(COLUMNS).map(([name, type]) => ({ name, type, nullable: true, metadata: {} }));
    const actions = [
      { commitInfo: { timestamp: 1 } },
      { protocol: { minReaderVersion: 1, minWriterVersion: 2 } },
      { metaData: { id: `${seed}`, schemaString: JSON.stringify({ type: "struct", fields }), partitionColumns: [] } },
      ...files.map(({ path, bytes }) => ({ add: { path, partitionValues: {}, size: bytes.length, dataChange: true } })),
    ];
    const stored = Buffer.from(actions.map((action) => JSON.stringify(action)).join("\n"));
    const dependencies = Object.fromEntries(files.map(({ path, bytes }) => [`delta/${path}`, bytes]));
    const plain = await undisturbed(FIRST_COMMIT, { ...dependencies, [FIRST_COMMIT]: stored });
    return { stored, dependencies, plain };
  },
};

export const FORMATS = {
  // Streamed, read by range, and left untouched.
  moody: { gz: packed(".gz", gzip), zip: packed(".zip", zip), log: packed(".log", (plain) => plain) },
  derived: {
    "tar member": packed(".tgz", (content) => gzip(rawTar(["first", { name: "a.log", content }])), "/a.log"),
    segments,
    deltaCommit,
    "zip member": packed(".zip", zip, "/a.log"),
  },
} satisfies Record<string, Record<string, Format>>;
