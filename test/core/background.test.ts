import { expect, test, vi } from "vitest";
import { BackgroundRuns } from "../../lib/core/output/background.ts";
import { Trace } from "../../lib/core/request.ts";
import { memoryCache } from "../../lib/storage/cache/memory-cache.ts";
import { MIB, range, startOrigin, upperCase } from "./harness.ts";

/** A transform that waits at a gate, and a core with a background. */
async function gated(keys = ["a"], options = {}) {
  const origin = await startOrigin();
  for (const key of keys) await origin.put(key, Buffer.alloc(MIB, "a"));
  let open;
  const gate = new Promise((resolve) => (open = resolve));
  const { transform, counts } = upperCase({ before: () => gate });
  const taken = [];
  const background = new BackgroundRuns({ hasLiveRequests: () => false, onTaken: (_, done) => taken.push(done) });
  const core = origin.instance(transform, { cache: memoryCache(), background, ...options });

  async function leaveWhileItRuns(ask) {
    const reader = new AbortController();
    const { passes } = counts;
    const asking = ask({ signal: reader.signal, trace: new Trace() });
    await vi.waitFor(() => expect(counts.passes).toBeGreaterThan(passes), 20_000);
    reader.abort(new Error("left"));
    await expect(asking).rejects.toThrow("left");
  }
  return { core, counts, taken, open, leaveWhileItRuns };
}

test.each([
  ["HEAD", (core, more) => core.head("a", more)],
  ["range", (core, more) => core.get("a", { ...range("5-9"), ...more })],
  ["listing", (core, more) => core.list({}, more)],
])("the run of a %s goes on into the cache when its reader leaves", async (_, ask) => {
  const { core, counts, taken, open, leaveWhileItRuns } = await gated();
  await leaveWhileItRuns((more) => ask(core, more));
  open();
  expect(await Promise.all(taken)).toHaveLength(1);
  expect(String((await core.get("a", range("0-2"))).body)).toBe("AAA");
  expect(counts.passes).toBe(1);
});

test("a HEAD that times out is told to retry, and the retry joins its run", async () => {
  const { core, counts, open } = await gated();
  const timedOut = core.head("a", { seconds: 1.5, trace: new Trace() });
  await expect(timedOut).rejects.toMatchObject({ code: "SlowDown", status: 503 });
  const retry = core.head("a");
  open();
  expect((await retry).headers["content-length"]).toBe(String(MIB));
  expect(counts.passes).toBe(1);
});

test("an abandoned plain GET stops, as does any run without a cache", async () => {
  const cached = await gated();
  await cached.leaveWhileItRuns((more) => cached.core.get("a", more));
  const uncached = await gated(["a"], { cache: undefined });
  await uncached.leaveWhileItRuns((more) => uncached.core.head("a", more));
  expect([...cached.taken, ...uncached.taken]).toEqual([]);
});

test("no more than eight runs go on at a time", async () => {
  const keys = [..."abcdefghij"];
  const { core, counts, taken, open, leaveWhileItRuns } = await gated(keys);
  for (const key of keys) await leaveWhileItRuns((more) => core.head(key, more));
  open();
  expect(await Promise.all(taken)).toHaveLength(8);
  await vi.waitFor(() => expect(counts.live).toBe(0));
});
