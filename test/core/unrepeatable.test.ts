import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { defineTransform } from "../../lib/index.ts";
import { MIB, range, startOrigin } from "./harness.ts";

const random = defineTransform({
  name: "random",
  deterministic: false,
  open: () => ({
    async *body() {
      for (let i = 0; i < 16; i++) yield randomBytes(MIB / 4);
    },
  }),
});

async function setUp(options = {}) {
  const origin = await startOrigin();
  await origin.put("a", "text");
  return [origin.instance(random, options), origin.instance(random, options)];
}

test("ranges come from the one stored output", async () => {
  const [core] = await setUp();
  const whole = await core.get("a");
  const { etag } = (await core.head("a")).headers;
  expect(await core.get("a", range("-9"))).toMatchObject({ body: whole.body.subarray(-9), headers: { etag } });
  expect((await core.list()).objects).toMatchObject([{ etag, size: 4 * MIB }]);
});

test("an instance without that output refuses the range", async () => {
  const [first, second] = await setUp();
  const { etag } = (await first.head("a")).headers;
  await expect(second.get("a", range("9-"))).rejects.toMatchObject({ code: "InvalidRequest" });
  await expect(second.get("a", range("9-", { "if-match": etag }))).rejects.toMatchObject({ status: 412 });
});

test("without a cache, the object can only be read whole", async () => {
  const [core] = await setUp({ cache: undefined });
  expect((await core.get("a")).body.length).toBe(4 * MIB);
  await expect(core.get("a", range("0-9"))).rejects.toThrow("Read it whole");
});
