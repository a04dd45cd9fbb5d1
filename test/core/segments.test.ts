// Outputs of segments, through the core: what each request reads of the source, and that all agree with a whole read.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { parquetWriteBuffer } from "hyparquet-writer";
import { beforeEach, expect, test } from "vitest";
import { tagsUnder } from "../../lib/core/purge/key-tag.ts";
import { purge } from "../../lib/core/purge/purge.ts";
import { Trace } from "../../lib/core/request.ts";
import { decompress, pipe, records, when } from "../../lib/index.ts";
import { diskCache } from "../../lib/storage/cache/disk/disk-cache.ts";
import { memoryCache } from "../../lib/storage/cache/memory-cache.ts";
import { runTransform } from "../../lib/testing/run-transform.ts";
import { scratchDir } from "../simulator/harness.ts";
import { sha256 } from "../support/bytes.ts";
import { changeFooter, fixture, open, rowsOf } from "../transforms/parquet/support.ts";
import { oneRole } from "../transforms/policy/support.ts";
import { range, startOrigin, upper, upperCase } from "./harness.ts";

const ROWS = 40_000;
const column = (name, type, value) => ({ name, type, data: Array.from({ length: ROWS }, (_, row) => value(row)) });
const table = (email = (row) => (row % 7 ? `u${row}@example.org` : null)) =>
  Buffer.from(
    parquetWriteBuffer({
      rowGroupSize: ROWS / 2,
      columnData: [
        column("score", "DOUBLE", (row) => Math.sin(row)),
        column("secret", "DOUBLE", (row) => Math.cos(row)),
        column("name", "STRING", (row) => ["Ana", "", null, "Benedict"][row % 4]),
        column("phone", "STRING", (row) => `555-01${row % 100}`),
        column("email", "STRING", email),
      ],
    }),
  );
const source = table();
const FIELDS = { score: "keep", name: "NAME", email: "EMAIL" };
const masking = () => oneRole(FIELDS, { NAME: "type", EMAIL: "pseudonym" });
const whole = async (transform, content = source, key = "t/a.parquet") =>
  (await runTransform(transform, content, { key })).body;
const output = await whole(masking());
const [kept, , pseudonyms] = (await open(output)).groups[1].chunks;
const spanOf = ({ start, metadata }) => range(`${start}-${start + metadata.storedSize - 1}`);

let origin: Awaited<ReturnType<typeof startOrigin>>;
beforeEach(async () => {
  origin = await startOrigin();
  await origin.put("t/a.parquet", source);
  origin.ageObjects(5000);
});

async function bytesRead(ask) {
  const trace = new Trace();
  await ask({ trace });
  return trace.bytesIn;
}

test("a listing reads the footer, a kept chunk is a range of the source, and a changed one is made once", async () => {
  const core = origin.instance(masking());
  const sizes = (await open(source)).groups[1].chunks.map(({ metadata }) => metadata.storedSize);
  expect(await bytesRead((more) => core.list({ prefix: "t/a" }, more))).toBeLessThan(source.length / 100);
  expect((await core.list({ prefix: "t/a" })).objects).toMatchObject([{ size: output.length }]);
  const cost = (asked) => bytesRead((more) => core.get("t/a.parquet", { ...asked, ...more }));
  expect(await cost(range("-65536"))).toBe(1);
  expect(await cost(spanOf(kept))).toBe(sizes[0]);
  expect(await cost(spanOf(pseudonyms))).toBeLessThan(sizes[4] + source.length / 50);
  expect(await cost(spanOf(pseudonyms))).toBe(1);
});

test("a range that is asked after an overwrite is the new output's", async () => {
  const core = origin.instance(masking());
  const smaller = fixture("people");
  await core.get("t/a.parquet", spanOf(kept));
  await origin.put("t/a.parquet", smaller);
  await expect(core.get("t/a.parquet", spanOf(kept))).rejects.toMatchObject({ status: 416 });
  await origin.put("t/a.parquet", source);
  await core.head("t/a.parquet");
  await origin.put("t/a.parquet", smaller);
  expect((await core.get("t/a.parquet", range("4-99"))).body).toEqual(
    (await whole(masking(), smaller)).subarray(4, 100),
  );
});

test("a purge removes the layout and the made segments, from the cache and from memory", async () => {
  const dir = scratchDir();
  const core = origin.instance(masking(), { cache: diskCache({ dir }) });
  await origin.put("t/b.parquet", source);
  const cost = (key) => bytesRead((more) => core.get(key, { ...spanOf(pseudonyms), ...more }));
  const [cold] = [await cost("t/a.parquet"), await cost("t/b.parquet")];
  const stored = () => readdirSync(join(dir, "refract-v2")).filter((name) => name.startsWith("k"));
  const others = stored().filter((name) => name.startsWith(tagsUnder("data", "t/b.parquet")[0]));
  expect(stored().filter((name) => /\.at\d+\..*blob$/.test(name))).toHaveLength(2);

  await purge(diskCache({ dir }), "data", "t/a.parquet");
  expect(stored()).toEqual(others);
  expect(await cost("t/b.parquet")).toBe(1);
  // The core remembers that it has served the key, so it does not fetch the first 4 KiB ahead.
  expect(await cost("t/a.parquet")).toBeGreaterThan(cold - 4096);
  const { start, metadata } = pseudonyms;
  const { body } = await core.get("t/a.parquet", spanOf(pseudonyms));
  expect(sha256(body)).toBe(sha256(output.subarray(start, start + metadata.storedSize)));
});

const TRANSFORMS = {
  slots: masking,
  "measured chunks": () => oneRole({ ...FIELDS, phone: "PHONE" }, { NAME: "mask", PHONE: "last4", EMAIL: "null" }),
  "other stages": () => pipe(decompress(), when({ key: "t/*" }, masking())),
};

test.each(Object.keys(TRANSFORMS))(
  "with %s, ranges in any order are the whole output's, whatever is cached",
  async (name) => {
    const expected = await whole(TRANSFORMS[name]());
    const step = Math.ceil(expected.length / 3);
    for (const cache of [memoryCache(), undefined]) {
      const core = origin.instance(TRANSFORMS[name](), { cache });
      const parts = await Promise.all(
        [2, 0, 1].map((at) => core.get("t/a.parquet", range(`${at * step}-${(at + 1) * step - 1}`))),
      );
      expect(sha256(Buffer.concat([parts[1].body, parts[2].body, parts[0].body]))).toBe(sha256(expected));
      expect(sha256((await core.get("t/a.parquet")).body)).toBe(sha256(expected));
    }
  },
);

test("the segments of an earlier stage, or of its output, never stand for the source's", async () => {
  const later = origin.instance(pipe(masking(), upperCase().transform));
  expect((await later.get("t/a.parquet", range("4-999"))).body).toEqual(upper(output).subarray(4, 1000));
  await origin.put("t/b.parquet.gz", gzipSync(source, { level: 1 }));
  const earlier = origin.instance(pipe(decompress(), masking()));
  expect((await earlier.get("t/b.parquet.gz", range("4-999"))).body).toEqual(output.subarray(4, 1000));
});

test("slots hold the rows that a whole run gives", async () => {
  const everyRow = oneRole(FIELDS, { NAME: "type", EMAIL: "pseudonym" }, { score: { gte: -1 } });
  expect(JSON.stringify(await rowsOf(output))).toBe(JSON.stringify(await rowsOf(await whole(everyRow))));
});

test("no byte depends on a hidden value's length, nor on how the source stores it", async () => {
  const constant = () => oneRole(FIELDS, { NAME: "type", EMAIL: "type" });
  const [short, long] = [table(() => "a"), table((row) => `${row}`.repeat(20))];
  expect(sha256(await whole(constant(), short))).toBe(sha256(await whole(constant(), long)));
  expect((await whole(masking(), short)).length).toBe(output.length);
});

test.each(["pyarrow-indexed", "pyarrow-v2-lz4", "duckdb-v2"])(
  "records lays out %s as a pass over its pages does",
  async (name) => {
    const [key, content] = [`r/${name}`, fixture(name)];
    const drop = [(await open(content)).schema.children[1].element.name];
    const expected = await whole(records({ drop, where: () => true }), content);
    await origin.put(key, content);
    const core = origin.instance(records({ drop }));
    const { headers } = await core.head(key, { headers: { "x-amz-checksum-mode": "ENABLED" } });
    // No checksum shows that nothing was made.
    expect(headers["x-amz-checksum-crc32"]).toBeUndefined();
    const { body } = await core.get(key, range("0-"));
    const withoutMetadata = async (bytes) => sha256(await changeFooter(bytes, (footer) => delete footer.keyValues));
    expect(await withoutMetadata(body)).toBe(await withoutMetadata(expected));
    expect(sha256(body)).toBe(sha256(await whole(records({ drop }), content)));
  },
);
