import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { memoryCache } from "../../lib/storage/cache/memory-cache.ts";
import { logBytes } from "../support/bytes.ts";
import { MIB, range, startOrigin, upperCase } from "./harness.ts";

async function setUp(before) {
  const origin = await startOrigin();
  await origin.put("a", logBytes(16 * MIB));
  return origin.instance(upperCase({ before }).transform);
}

/** The same pace whatever the chunks' size. */
const slowly = (_key, chunk) => sleep((640 * chunk.length) / MIB);

test("a slow transform that reads only the start of its source is served", async () => {
  const origin = await startOrigin();
  await origin.put("a", logBytes(64 * MIB));
  async function* start(input) {
    for (let at = 0; at < MIB; at += MIB / 16) yield* await sleep(450, input.range(at, at + MIB / 16));
  }
  const core = origin.instance({ name: "start", open: (input) => ({ body: () => start(input) }) });
  expect((await core.get("a", { seconds: 50 })).body).toHaveLength(MIB);
});

test("a HEAD or a range that runs out of time gets an error", async () => {
  const core = await setUp(slowly);
  await expect(core.head("a", { seconds: 0.2 })).rejects.toMatchObject({ code: "RequestTimeout" });
  await expect(core.get("a", { ...range("0-9"), seconds: 0.2 })).rejects.toMatchObject({ code: "RequestTimeout" });
});

test("work that stalls later fails its body", async () => {
  let seen = 0;
  const core = await setUp((_key, chunk) => {
    seen += chunk.length;
    return seen > MIB ? new Promise(() => {}) : undefined;
  });
  let received = 0;
  const read = async ({ body }) => {
    for await (const chunk of body) received += chunk.length;
  };
  await expect(core.stream("a", read, { seconds: 2 })).rejects.toMatchObject({ code: "RequestTimeout" });
  expect(received).toBeGreaterThan(0);
});

test("a claim that never lapses is waited for only so long", async () => {
  const origin = await startOrigin();
  await origin.put("a", "text");
  const core = origin.instance(upperCase().transform, { cache: { ...memoryCache(), claim: async () => undefined } });
  expect((await core.head("a", { seconds: 6 })).headers["content-length"]).toBe("4");
});
