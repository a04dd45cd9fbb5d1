import { gzipSync } from "node:zlib";
import { decompress, pipe, records } from "s3-refract";
import { expect, test } from "vitest";
import { checkChunking, runTransform } from "../../../lib/testing/index.ts";
import { run } from "./support.ts";

const CSV = "id,Email,tenant\n1,a@example.org,ann\n2,b@example.org,bob\n";
const JSONL = '{"id":1,"Email":"a@example.org"}\n';

test("each caller gets their own rows", async () => {
  const options = {
    decide: ({ caller }) => caller.name,
    where: async (record, { variant }) => record.tenant === variant,
    select: ["id"],
  };
  expect(await run(options, CSV, { caller: "ann" })).toBe("id\n1\n");
  expect(await run(options, CSV, { caller: "bob" })).toBe("id\n2\n");
  expect(await run(options, CSV, { caller: "eve" })).toBe("id\n");
});

test("map adds a column from an annotation, and counts each record once", async () => {
  const transform = records({
    reads: ["annotations"],
    decide: (request) => request.annotation("team"),
    map: async (record, { variant, count }) => {
      count("seen");
      return record.id === "1" ? undefined : { id: record.id, team: variant };
    },
  });
  const result = await runTransform(transform, CSV, { annotations: { team: "red" } });
  expect([result.text, result.counts]).toEqual(["id,team\n2,red\n", { seen: 2 }]);
});

test.each([
  ({ email, ...rest }) => rest,
  (record) => ({ ...record, email: "*" }),
  (record) => ({ ...record, email: record.email[0] }),
  (record) => Object.assign(record, { email: "*" }),
])("map hides a column that the object spells another way: %s", async (map) => {
  for (const content of [CSV, JSONL]) expect(await run({ map }, content)).toMatch(/^[^@]*id[^@]*$/);
});

test("a misspelt column fails before any output, and names the fix", async () => {
  for (const content of [CSV, JSONL.repeat(5000)]) {
    for (const option of ["select", "drop"]) {
      const input = {
        name: "file",
        headers: { metadata: {} },
        peek: async (length) => Buffer.from(content).subarray(0, length),
        body: async function* () {
          yield Buffer.from(content);
        },
      };
      const { body } = await records({ [option]: ["emial"] }).open(input, {});
      await expect(body()[Symbol.asyncIterator]().next()).rejects.toThrow(/"emial".*did you mean "Email"/);
    }
  }
  await expect(run({ where: (record) => record.tennant !== "bob" }, CSV)).rejects.toThrow('did you mean "tenant"');
  expect(await run({ where: (record) => "email" in record && !("deleted" in record) }, CSV)).toBe(CSV);
});

test("the name and the headers follow the output", async () => {
  const headers = { contentType: "text/csv", contentDisposition: 'attachment; filename="Q1.CSV.gz"' };
  const transform = pipe(decompress(), records({ to: "jsonl" }));
  expect(await runTransform(transform, gzipSync(CSV), { key: "q1.csv.gz", headers })).toMatchObject({
    name: "q1.jsonl",
    headers: { contentType: "application/x-ndjson", contentDisposition: 'attachment; filename="Q1.jsonl"' },
  });
});

test("an empty object has no records, and binary content is refused", async () => {
  expect(await run({ drop: ["a"] }, "")).toBe("");
  expect(await run({ to: "json" }, "a,b\n")).toBe("[]\n");
  await expect(run({}, gzipSync(CSV))).rejects.toMatchObject({ code: "UnexpectedContent" });
});

test("the output does not depend on chunks", async () => {
  await checkChunking(records({ to: "json", drop: ["id"] }), CSV);
  await checkChunking(records({ to: "csv" }), JSONL);
});

test("options are checked, and go into the settings", () => {
  expect(() => records({ selct: ["a"] })).toThrow('did you mean "select"');
  expect(() => records({ where: "a > 1" })).toThrow("must be a function");
  expect(() => records({ delimiter: "||" })).toThrow("one character");
  expect(records({ drop: ["a"] }).settings).not.toEqual(records({ drop: ["b"] }).settings);
});
