import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { logBytes } from "../support/bytes.ts";
import { MIB, range, startOrigin, upperCase } from "./harness.ts";

async function setUp(before) {
  const origin = await startOrigin();
  await origin.put("a", logBytes(16 * MIB));
  return origin.instance(upperCase({ before }).transform);
}

/** The same pace whatever the chunks' size. */
const slowly = (_key, chunk) => sleep((640 * chunk.length) / MIB);

test("work that is clearly too slow is refused before the first byte", async () => {
  const core = await setUp(slowly);
  const answer = core.stream("a", () => expect.unreachable(), { seconds: 3 });
  await expect(answer).rejects.toMatchObject({
    code: "RequestTimeout",
    message: expect.stringMatching(/needs about \d+ s/),
  });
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
