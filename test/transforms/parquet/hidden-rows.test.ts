// A rewritten file tells nothing of hidden values through its pages, its dictionaries or its metadata.
import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, test } from "vitest";
import { references } from "../../../bench/support/oversized-parquet.ts";
import { collect } from "../../../lib/bytes/bytes.ts";
import { FileWriter } from "../../../lib/transforms/formats/parquet/format/file-writer.ts";
import { readPages } from "../../../lib/transforms/formats/parquet/format/read-pages.ts";
import { parseSchema } from "../../../lib/transforms/formats/parquet/format/schema.ts";
import { ValuesBuilder } from "../../../lib/transforms/formats/parquet/format/values.ts";
import { elementsFor } from "../../../lib/transforms/formats/parquet/records/infer.ts";
import { repaginate } from "../../../lib/transforms/formats/parquet/records/repaginate.ts";
import { records } from "../../../lib/transforms/records/records.ts";
import { COPY, change, fill, only, planned } from "../contract/plans.ts";
import { changeFooter, fromRows, open, rowsOf, through } from "./support.ts";

const isShown = { needs: ["shown"], keeps: ([shown]) => shown === "true" };
const column = (name, type, length, value) => ({ name, type, data: Array.from({ length }, (_, row) => value(row)) });
const table = (pageSize, ...columnData) => Buffer.from(parquetWriteBuffer({ columnData, pageSize, rowGroupSize: 1e6 }));

function valuesOf(texts) {
  const builder = new ValuesBuilder();
  for (const text of texts) builder.addText(text);
  return builder.finish();
}

const SCHEMA = [{ name: "schema", childCount: 1 }, ...elementsFor("name", "string")];
const [NAME] = parseSchema(SCHEMA).columns;
const pageOf = (length, content) => ({
  repetitions: new Uint8Array(length),
  definitions: new Uint8Array(length).fill(1),
  ...content,
});

test.each([
  ["kept", COPY],
  ["masked", fill("*", true)],
  ["replaced", fill("[NOTE]")],
  ["changed", change("text", (values) => values.map((value) => value.slice(-2)))],
])("a column that is %s has the same bytes whatever the hidden rows hold", async (_, action) => {
  const outputWith = (hidden) =>
    through(
      planned({ filter: isShown, projection: only({ note: action, shown: COPY }) }),
      table(
        2000,
        column("shown", "BOOLEAN", 600, (row) => row % 2 === 0),
        column("note", "STRING", 600, (row) => (row % 2 ? hidden(row) : row % 14 ? `note ${row % 20}` : null)),
      ),
    );
  const short = await outputWith(() => "x");
  expect(await rowsOf(short)).toHaveLength(300);
  for (const hidden of [(row) => ` ${row}`.padEnd(300, "y"), (row) => `${row}`, () => null])
    expect((await outputWith(hidden)).equals(short)).toBe(true);
});

test("a changed column has the same bytes whatever its source's values were", async () => {
  const projection = only({ card: change("text", (values) => values.map((value) => value.slice(-1))) });
  const outputWith = (start) =>
    through(
      planned({ projection }),
      table(
        2000,
        column("card", "STRING", 600, (row) => `${start(row)}${row % 10}`),
      ),
    );
  expect((await outputWith((row) => String(row).padEnd(99))).equals(await outputWith(() => "4"))).toBe(true);
});

test.each([
  ["few values", 70_000, (row) => `v${row % 300}`, [70_000]],
  ["no repeats", 70_000, (row) => `v${row}`, [0, 0]],
  ["values that outgrow a dictionary", 2000, (row) => `${row}`.padEnd(4096), [1024, 0, 0, 0, 0]],
])("the pages of %s do not depend on how they came", async (_, length, textAt, indexCounts) => {
  const texts = Array.from({ length }, (_, row) => textAt(row));
  async function* plain() {
    for (let at = 0; at < length; at += 500) yield pageOf(500, { values: valuesOf(texts.slice(at, at + 500)) });
  }
  async function* indexed() {
    const indices = Uint32Array.from(texts, (_, row) => length - row);
    yield pageOf(length, { values: valuesOf(["unused", ...texts.toReversed()]), indices });
  }
  const written = (pages) => collect(new FileWriter().write(NAME, repaginate(pages, NAME)));
  expect((await written(plain())).equals(await written(indexed()))).toBe(true);
  const [counts, read] = [[], []];
  for await (const { values, indices } of repaginate(plain(), NAME)) {
    counts.push(indices?.length ?? 0);
    for (const at of indices ?? values.starts.keys())
      read.push(values.bytes.toString("utf8", values.starts[at], values.ends[at]));
  }
  expect(counts).toEqual(indexCounts);
  expect(read.join()).toBe(texts.join());
});

test("a long value that many kept rows share is still stored once", async () => {
  let row = 0;
  const filter = { needs: [], keeps: () => row++ > 0 };
  const output = await through(planned({ filter }), references(2000, "x".repeat(2 ** 19), "rows"));
  expect(output.length).toBeLessThan(2 ** 19);
});

test("a row group that keeps all its rows loses the dictionary's values that only other groups use", async () => {
  const writer = new FileWriter();
  const parts = [writer.start()];
  for (const indices of [Uint32Array.of(0, 1), Uint32Array.of(2, 2)]) {
    parts.push(await collect(writer.write(NAME, [pageOf(2, { values: valuesOf(["Ann", "Bo", "Zed"]), indices })])));
    writer.endGroup(2);
  }
  const source = Buffer.concat([...parts, await collect(writer.finish({ version: 1, schema: SCHEMA }))]);
  const output = await through(records({ where: ({ name }) => name !== "Zed" }), source);
  expect(await rowsOf(output)).toEqual([{ name: "Ann" }, { name: "Bo" }]);
  const [chunk] = (await open(output)).groups[0].chunks;
  expect((await readPages(chunk).next()).value.values.starts).toHaveLength(2);
});

test("pandas's metadata counts neither the rows nor the categories that are hidden", async () => {
  const city = { field_name: "city", pandas_type: "categorical", metadata: { num_categories: 2 } };
  const pandas = { index_columns: [{ kind: "range", start: 0, stop: 2, step: 1 }], columns: [city] };
  const source = await changeFooter(await fromRows([{ city: "Oslo" }, { city: "Rome" }]), (footer) => {
    footer.keyValues = [{ key: "pandas", value: Buffer.from(JSON.stringify(pandas)) }];
  });
  const metadataWith = async (options) =>
    JSON.parse((await open(await through(records(options), source))).footer.keyValues[0].value);
  const columns = [{ field_name: "city", pandas_type: "object", numpy_type: "object", metadata: null }];
  expect(await metadataWith({})).toEqual(pandas);
  for (const options of [
    { where: (row) => row.city === "Oslo" },
    { map: (row) => (row.city === "Oslo" ? row : undefined) },
  ])
    expect(await metadataWith(options)).toEqual({ index_columns: [], columns });
});
