import { availableParallelism } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { Helpers, inOrder } from "../../lib/bytes/spare-cores.ts";

const PATIENCE = { timeout: 20_000, interval: 5 };

test.skipIf(availableParallelism() < 2)("a helper takes pieces, and one that it fails at is done here", async () => {
  const script = `const job = { prepare: (word) => (piece) => { if (piece < 0) throw 1; return word + piece; } };`;
  const helpers = new Helpers({ script, data: "there ", run: (piece) => `here ${piece}`, sizeBeforeHelp: 8 });
  expect(helpers.offer(() => 0)).toBeUndefined();
  const [first] = await vi.waitUntil(() => {
    const taken = helpers.offer(() => 1);
    return taken && [taken];
  }, PATIENCE);
  expect(await first).toBe("there 1");
  expect(await Promise.all([-1, 2].map((piece) => helpers.offer(() => piece)))).toEqual(["here -1", "here 2"]);
  expect(helpers.offer(() => 3)).toBeUndefined();
});

test("items keep their order, and an error comes after those before it", async () => {
  async function* items() {
    for (const ms of [40, 0, 20, 0, 10]) yield { ms, work: ms ? sleep(ms) : undefined };
    throw new Error("damaged");
  }
  const seen = [];
  const reading = (async () => {
    for await (const { ms } of inOrder(items(), ({ work }) => work)) seen.push(ms);
  })();
  await expect(reading).rejects.toThrow("damaged");
  expect(seen).toEqual([40, 0, 20, 0, 10]);
});
