// Each pass deals every fault once, in random company, and ends in a crash. See docs/development.md.
import { expect, test } from "vitest";
import { crash } from "./crash.ts";
import { diceFor } from "./dice.ts";
import { FAULTS, OBJECT_LAMBDA_FAULTS, ORIGIN_TIMEOUT_MS, SLOW_FAULTS, SLOWEST_FAULTS } from "./faults.ts";
import { FORMATS, type Suite } from "./objects.ts";
import { HOSTS, startRig } from "./rig.ts";
import { Round } from "./round.ts";

const SEED = process.env.FAULT_SEED ?? "1";
const PASSES = Number(process.env.FAULT_PASSES ?? 1);
const DERIVED = Object.values(FORMATS.derived);

function deal(names: string[], sizeOfHand: () => number) {
  const hands: string[][] = [];
  while (names.length > 0) hands.push(names.splice(0, sizeOfHand()));
  return hands;
}

/** A run of one pass, as in CI, leaves out the derived suite on Object Lambda. */
const RIGS = HOSTS.flatMap((host) => Object.keys(FORMATS).map((suite) => [host, suite as Suite] as const)).filter(
  ([host, suite]) => PASSES > 1 || host === "gateway" || suite === "moody",
);

test.concurrent.for(RIGS)(
  "%s, %s: under faults a reader gets the right bytes or an error, and the service recovers",
  { timeout: PASSES * 180_000 },
  async ([host, suite], { onTestFinished }) => {
    const rig = await startRig(host, { suite, args: ["--origin-timeout", String(ORIGIN_TIMEOUT_MS / 1000)] });
    onTestFinished(rig.close);
    const usual = { ...FAULTS, ...(host === "Object Lambda" && OBJECT_LAMBDA_FAULTS) };
    const faults = { ...usual, ...SLOW_FAULTS, ...SLOWEST_FAULTS, "kill -9": crash };
    const outcomes = { right: 0, refused: 0, cut: 0, left: 0 };

    for (let pass = 1; pass <= PASSES; pass++) {
      const dice = diceFor(`${SEED} ${host} ${pass}`);
      const names = dice.shuffled(
        Object.keys({ ...usual, ...(pass > 1 && SLOW_FAULTS), ...(pass % 10 === 2 && SLOWEST_FAULTS) }),
      );
      // The derived suite's first pass is kept short: it has larger hands, and a purge in place of the crash.
      const isShort = pass === 1 && suite === "derived";
      const sizeOfHand = () => (isShort ? 3 : pass === 1 ? 2 : 1 + dice.below(3));
      const hands = [...deal(names, sizeOfHand), [isShort ? "the key is purged" : "kill -9"]];
      for (const [index, hand] of hands.entries()) {
        const name = `round-${pass}-${index}`;
        const dealt = hand.map((fault) => faults[fault]);
        // Its formats take turns, so that one pass meets them all.
        const format = suite === "derived" ? DERIVED[(pass + index) % DERIVED.length] : undefined;
        const round = new Round(rig, diceFor(`${SEED} ${host} ${name}`), name, dealt, { format });
        const ended = await round.play().catch((cause) => {
          throw new Error(`FAULT_SEED=${SEED}, ${round.key}: ${hand.join(", and ")}`, { cause });
        });
        for (const outcome of ended) outcomes[outcome]++;
      }
    }
    if (PASSES > 1) console.log(JSON.stringify({ host, suite, outcomes }));
    // Faults that never bite would pass every check.
    expect(outcomes.refused + outcomes.cut).toBeGreaterThan(PASSES);
  },
);

test.concurrent("so does a reader of ranges that come through the seek index", { timeout: PASSES * 120_000 }, async ({
  onTestFinished,
}) => {
  const args = ["--origin-timeout", String(ORIGIN_TIMEOUT_MS / 1000)];
  const rig = await startRig("gateway", { args, accessPoint: { function: "decompress", cacheMaxMiB: 4 } });
  onTestFinished(rig.close);
  const hands = [
    ["the cache is damaged", "the origin resets in mid-body"],
    ["the cache is damaged", "the source is overwritten", "readers leave"],
  ];
  for (let pass = 1; pass <= PASSES; pass++) {
    for (const [index, hand] of hands.entries()) {
      const name = `indexed-${pass}-${index}`;
      const round = new Round(
        rig,
        diceFor(`${SEED} ${name}`),
        name,
        hand.map((fault) => FAULTS[fault]),
        { size: 12_000_000, format: FORMATS.moody.gz },
      );
      round.readers.push(round.plan("range", [Buffer.alloc(12_000_000)]));
      round.readers[0].versions = round.versions;
      await round.play();
    }
  }
  expect(rig.tempFiles().filter((path) => path.includes(".index"))).not.toEqual([]);
});
