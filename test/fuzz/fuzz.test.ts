// `npm test` runs the same few cases each time. `npm run fuzz` starts from a new seed and gives each target
// FUZZ_SECONDS (default 10). `FUZZ_SEED=n npm run fuzz -- -t TARGET` starts at a failure.
import { randomInt } from "node:crypto";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Supervisor } from "./supervisor.ts";
import { TARGETS } from "./targets/index.ts";

const isLong = process.env.npm_lifecycle_event === "fuzz";
const seconds = Number(process.env.FUZZ_SECONDS ?? (isLong ? 10 : 0));
const firstSeed = Number(process.env.FUZZ_SEED ?? (isLong ? randomInt(2 ** 40) : 1));
const cases = 60;

let supervisor: Supervisor;
beforeAll(() => {
  supervisor = new Supervisor();
});
afterAll(() => supervisor.close());

test.each(Object.keys(TARGETS))("%s", { timeout: (seconds + 120) * 1000 }, async (target) => {
  const { accepted, refused } = await supervisor.run({ target, firstSeed, cases, seconds });
  if (isLong) console.log(`${target}: ${accepted} accepted and ${refused} refused, from seed ${firstSeed}`);
  // A target that refuses everything would check no answer. Under other seeds that can be chance.
  if (firstSeed === 1) expect(accepted).toBeGreaterThan(0);
});
