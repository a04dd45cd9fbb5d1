import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { startGatewayFor, startOrigin } from "./gateway-host.ts";
import { listObjects } from "./listing.ts";
import { put, send, succeed } from "./wire.ts";

const SHOUT = `import { mapLines } from "s3-refract"; export default mapLines((line) => line.toUpperCase() + "!");`;
const ATTRIBUTES = `
  import { defineTransform } from "s3-refract";
  export default defineTransform({
    name: "attributes",
    reads: ["attributes"],
    async decide(request) {
      const { size, checksum } = await request.attributes();
      return size + " bytes, checksum " + (checksum?.value ?? "unknown");
    },
    open: (_input, { variant }) => ({ async *body() { yield Buffer.from(variant); } }),
  });`;

let origin;
let gateway;
let source;
beforeAll(async () => {
  origin = await startOrigin(["--dialect", "wasabi"]);
  source = origin.bucket("source");
  const entries = {
    shout: { code: SHOUT },
    attributes: { code: ATTRIBUTES },
    policy: { function: "annotation-policy" },
  };
  gateway = await startGatewayFor(origin.endpoint, entries, { args: ["--cache", "s3://outputs/cache"] });
});
afterAll(async () => {
  await gateway?.stop();
  await origin?.stop();
});

const read = async (name: string, key: string) => String((await succeed(gateway.accessPoint(name), { key })).body);

/** Checks every kind of read, which also warms the cache, and gives the ETag. */
async function expectOutput(key: string, output: string) {
  const shout = gateway.accessPoint("shout");
  const { etag, "content-length": size } = (await succeed(shout, { method: "HEAD", key })).headers;
  expect(Number(size)).toBe(output.length);
  expect(await read("shout", key)).toBe(output);
  expect(String((await succeed(shout, { key, headers: { range: "bytes=-3" } })).body)).toBe(output.slice(-3));
  expect(await listObjects(shout, key)).toMatchObject([{ key, size: output.length, etag }]);
  return etag;
}

test("an append shows at once, and ends a download of the old object", async () => {
  await put(source, "appended", "one\n");
  const before = await expectOutput("appended", "ONE!\n");
  await succeed(source, { method: "PUT", key: "appended", query: { append: "" }, body: "two\n" });
  await expectOutput("appended", "ONE!\nTWO!\n");
  const rest = { key: "appended", headers: { range: "bytes=2-", "if-match": before } };
  expect((await send(gateway.accessPoint("shout"), rest)).status).toBe(412);
});

test("a compose shows at once, also of the same parts in another order", async () => {
  for (const word of ["one", "two"]) await put(source, word, `${word}\n`);
  function compose(...keys: string[]) {
    const components = keys.map((key) => `<Component><Key>${key}</Key></Component>`).join("");
    const body = `<ComposeRequest>${components}</ComposeRequest>`;
    return succeed(source, { method: "PUT", key: "composed", query: { compose: "" }, body });
  }
  await compose("one", "two");
  await expectOutput("composed", "ONE!\nTWO!\n");
  await compose("two", "one");
  await expectOutput("composed", "TWO!\nONE!\n");
});

test("a move shows at once under both keys", async () => {
  await put(source, "from", "new\n");
  await put(source, "to", "old\n");
  await expectOutput("from", "NEW!\n");
  await expectOutput("to", "OLD!\n");
  await succeed(source, { method: "MOVE", key: "from", headers: { destination: "to", overwrite: "true" } });
  await expectOutput("to", "NEW!\n");
  expect((await send(gateway.accessPoint("shout"), { key: "from" })).code).toBe("NoSuchKey");
});

test("without annotations, an object has none, whatever its body says", async () => {
  await put(source, "deny.txt", "deny");
  await put(source, "note.txt", "Write to ana@example.com");
  expect(await read("policy", "deny.txt")).toBe("deny");
  expect(await read("policy", "note.txt")).toMatch(/^Write to (?!.*example)/);
});

test("without attributes, a transform learns what a HEAD tells", async () => {
  await put(source, "described", "12345");
  expect(await read("attributes", "described")).toBe("5 bytes, checksum unknown");
});

test("without conditional writes, the cache still serves", async () => {
  await put(source, "cached", "kept\n");
  async function logOfARead() {
    const { headers } = await succeed(gateway.accessPoint("shout"), { key: "cached" });
    return vi.waitUntil(() =>
      gateway
        .output()
        .split("\n")
        .find((line) => line.includes(headers["x-amz-request-id"])),
    );
  }
  expect(await logOfARead()).toContain('"cache":"miss"');
  await expect.poll(logOfARead).toContain('"cache":"hit"');
  expect(await listObjects(origin.bucket("outputs"), "cache/")).not.toEqual([]);
});
