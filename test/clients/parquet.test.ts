// Files from pyarrow, polars and DuckDB go through each transform, and the same three read what comes out.
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { records, redactPii } from "../../lib/index.ts";
import { startDev } from "../support/dev-server.ts";
import { startGateway } from "../support/gateway.ts";
import { s3Client } from "../support/s3-client.ts";
import { through } from "../transforms/parquet/support.ts";
import { engines, pyarrow } from "./programs.ts";

const ROWS = 700;
const POLICY = { types: ["EMAIL"], fields: { dob: "DATE_OF_BIRTH", "contact.phone": "PHONE" } };
const dir = mkdtempSync(join(tmpdir(), "refract-parquet-"));
const script = (name: string) => join(import.meta.dirname, name);
const source = (name: string) => readFileSync(join(dir, "source", name));

function write(folder: string, name: string, bytes: Uint8Array) {
  mkdirSync(join(dir, folder), { recursive: true });
  writeFileSync(join(dir, folder, name), bytes);
}

beforeAll(async () => {
  mkdirSync(join(dir, "source"));
  await engines([script("parquet-files.py"), join(dir, "source"), String(ROWS)]);
});
afterAll(() => rmSync(dir, { recursive: true }));

test("every kind of file gives a file that each engine reads, with only the intended changes", async () => {
  const transforms = {
    redact: redactPii(POLICY),
    drop: records({ drop: ["email", "grid"] }),
    where: records({ where: ({ id }) => id % 5 < 2 }),
    map: records({ map: (record) => record }),
  };
  const names = readdirSync(join(dir, "source")).filter((name) => name !== "pyarrow-empty.parquet");
  for (const [folder, transform] of Object.entries(transforms))
    for (const name of names) write(folder, name, await through(transform, source(name)));
  const compare = `import duckdb, polars
for name in sys.argv[2:]:
    source = pq.read_table(f"{sys.argv[1]}/source/{name}")
    # DuckDB reads only floats that are split into byte streams, also in the source.
    group = pq.read_metadata(f"{sys.argv[1]}/source/{name}").row_group(0).to_dict()
    split = [each for each in group["columns"] if "BYTE_STREAM_SPLIT" in each["encodings"]]
    unread = {each["path_in_schema"] for each in split if each["physical_type"] not in ("FLOAT", "DOUBLE")}
    duckdb_reads = set(source.column_names) - unread
    kept = source.filter([row % 5 < 2 for row in range(len(source))])
    for folder, expected in dict(redact=source, drop=source.drop(["email", "grid"]), where=kept, map=source).items():
        path = f"{sys.argv[1]}/{folder}/{name}"
        output = pq.read_table(path, page_checksum_verification=True)
        assert output.schema.types == expected.schema.types, path
        # polars cannot read a decimal that is split into byte streams, or stored as deltas.
        frame = polars.read_parquet(path, columns=[each for each in output.column_names if each not in ("price", "total")])
        assert len(frame) == len(expected), path
        columns = [each for each in output.column_names if each in duckdb_reads]
        assert len(duckdb.read_parquet(path).select(*columns).to_arrow_table()) == len(expected), path
        values = lambda table, each: table[each].cast("string") if each == "status" else table[each]
        print(folder, *[each for each in output.column_names if values(output, each) != values(expected, each)])`;
  const changed = String(await pyarrow(compare, [dir, ...names]))
    .trim()
    .split("\n");
  expect(changed).toEqual(names.flatMap(() => ["redact email dob note tags contact labels", "drop", "where", "map"]));
});

test("a CSV becomes Parquet that DuckDB reads with its types", async () => {
  const csv = `zip,n,total,day,kind\n${"00501,9007199254740993,12.50,2024-02-29,a\n".repeat(20)}10001,,,,b\n`;
  write("made", "a.parquet", await through(records({ to: "parquet", schema: { total: "decimal(30,2)" } }), csv));
  const query = "select min(zip), max(n), sum(total), max(day) + 1, count(n) from read_parquet(?) where kind = 'a'";
  const result = await engines([
    "-c",
    "import duckdb, sys; print(*duckdb.execute(sys.argv[1], sys.argv[2:]).fetchone())",
    query,
    join(dir, "made/a.parquet"),
  ]);
  expect(String(result)).toBe("00501 9007199254740993 250.00 2024-03-01 20\n");
});

test.each(["refract dev", "the gateway"])(
  "through %s, each engine gets what the same masking in SQL gives",
  async (host) => {
    const project = {
      config: { accessPoints: { masked: { bucket: "source", function: "masked.ts" } } },
      files: {
        "masked.ts": `import { redactPii } from "s3-refract"; export default redactPii(${JSON.stringify(POLICY)});`,
      },
    };
    const dev = await startDev(project);
    onTestFinished(() => dev.stop());
    const server = host === "the gateway" ? await startGateway({ ...project, origin: dev.endpoint }) : dev;
    onTestFinished(() => server.stop());
    // The writers store the other columns in types that differ.
    const shared = records({ select: ["id", "email", "dob", "note", "status", "total", "tags", "contact"] });
    for (const [part, name] of ["pyarrow-indexed", "polars-lz4", "duckdb-v2", "pyarrow-empty"].entries()) {
      const Body = await through(shared, source(`${name}.parquet`));
      write(`lake/part=${part}`, "data.parquet", Body);
      await s3Client(dev.endpoint).putObject({ Bucket: "source", Key: `lake/part=${part}/data.parquet`, Body });
    }
    const counts = [3 * ROWS, 513, 900, 897];
    const report = await engines([script("parquet-lake.py"), join(dir, "lake"), server.endpoint]);
    expect(JSON.parse(String(report))).toEqual({ duckdb: counts, polars: counts, pyarrow: counts });
  },
);
