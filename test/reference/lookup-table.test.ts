import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import customerNames from "../../examples/functions/customer-names.ts";
import { lookupTable } from "../../lib/index.ts";
import { runTransform, startSimulator } from "../../lib/testing/index.ts";

let simulator;
const put = (Key, Body) => simulator.s3.putObject({ Bucket: "reference", Key, Body });
const table = (key, options = {}) => lookupTable({ bucket: "reference", key, by: "id", maxAgeSeconds: 0, ...options });

beforeAll(async () => {
  simulator = await startSimulator({ config: { accessPoints: {} } });
  await simulator.s3.createBucket({ Bucket: "reference" });
  vi.stubEnv("AWS_ENDPOINT_URL", simulator.endpoint);
});
afterEach(() => void vi.useRealTimers());
afterAll(() => simulator.close());

test("the recipe enriches records, and shows a changed table once its age has passed", async () => {
  const enrich = async () => (await runTransform(customerNames, '{"customer":7}\n', { key: "a.jsonl" })).text;
  vi.useFakeTimers({ toFake: ["Date"] });
  await put("customers.csv", "id,name\n7,Ada\n");
  expect(await enrich()).toBe('{"customer":7,"customerName":"Ada"}\n');
  await put("customers.csv", "id,name\n7,Grace\n");
  vi.advanceTimersByTime(59_000);
  expect(await enrich()).toContain("Ada");
  vi.advanceTimersByTime(1000);
  expect(await enrich()).toContain("Grace");
});

test("a version gives its own rows or an error, and never another's", async () => {
  const [here, elsewhere] = [table("t.csv"), table("t.csv")];
  await put("t.csv", "id,name\n1,old\n");
  const old = await here.version();
  expect(await here.version()).toBe(old);
  await put("t.csv", "id,name\n1,new\n");
  const latest = await here.version();
  expect((await here.rows(old)).get("1").name).toBe("old");
  expect((await elsewhere.rows(latest)).get("1").name).toBe("new");
  await expect(elsewhere.rows(old)).rejects.toMatchObject({ code: "ServiceUnavailable", permanent: false });
  await simulator.s3.deleteObject({ Bucket: "reference", Key: "t.csv" });
  await expect(here.version()).rejects.toThrow(
    "s3://reference/t.csv could not be read: The specified key does not exist",
  );
});

test.each([
  ["excel.csv", "\ufeffid;name\r\n1;Zoë\r\n;\r\n\r\n"],
  ["windows.csv", Buffer.from("id,name\r\n1,Zoë\r\n", "latin1")],
  ["unicode.tsv", Buffer.from("\ufeffid\tname\r\n1\tZoë\r\n", "utf16le")],
  ["list.json", '[{"id":1,"name":"Zoë"}]'],
])("%s is read", async (key, content) => {
  await put(key, content);
  const { version, rows } = table(key);
  expect([...(await rows(await version()))].map(([id, { name }]) => [id, name])).toEqual([["1", "Zoë"]]);
});

test.each([
  ["id,name\n1,a\n1,b\n", {}, 'record 2 has the same "id"'],
  ["ID,name\n1,a\n", {}, 'record 1 has no "id"'],
  ["id,name\n1,a\n", { maxBytes: 5 }, "it has 12 bytes, and maxBytes is 5"],
])("%j is refused", async (content, options, message) => {
  await put("bad.csv", content);
  await expect(table("bad.csv", options).version()).rejects.toThrow(message);
});
