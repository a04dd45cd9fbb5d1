// On demand, on Linux: `npm run soak`. See docs/development.md.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { globalAgent } from "node:http";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { childrenOf, handlesOf } from "./processes.ts";
import { filesIn, type Rig, startRig } from "./rig.ts";
import { startTraffic } from "./soak-traffic.ts";

const REQUESTS = Number(process.env.SOAK_REQUESTS ?? 0);
const MIB = 2 ** 20;
/** Compiled code and bounded tables still settle after the warm-up. */
const HELD_SLACK_MIB = 3;
/** The allocator keeps freed pages, so this catches only a large leak outside V8. */
const RESIDENT_SLACK = 1.5;

function handlesAndFiles(rig: Rig) {
  rig.tap.closeIdle();
  // The cache's entries have a bound, and each function process keeps nothing else.
  const temporary = rig.tempFiles().filter((path) => !/\.(blob|record)$/.test(path)).length;
  return { ...handlesOf([rig.server.pid, ...childrenOf(rig.server.pid)]), temporary };
}

/** By process and thread, after a full collection. */
async function memoryOf(rig: Rig, question: string) {
  mkdirSync(join(rig.probe, question));
  writeFileSync(join(rig.probe, "question"), question);
  await sleep(4000);
  const answers = filesIn(join(rig.probe, question)).filter((path) => path.endsWith(".json"));
  return new Map(answers.map((path) => [basename(path, ".json"), JSON.parse(readFileSync(path, "utf8"))]));
}

/** Handles come first, because a collection closes forgotten files. */
async function atRest(rig: Rig, question: string) {
  await sleep(3000);
  globalAgent.destroy();
  rig.tap.closeIdle();
  await sleep(1000);
  return { counts: handlesAndFiles(rig), memory: await memoryOf(rig, question) };
}

/** Each host and suite, with its share of the requests. */
const SOAKS = [
  ["gateway", "moody", 1],
  ["gateway", "derived", 1 / 4],
  ["Object Lambda", "moody", 1 / 20],
  ["Object Lambda", "derived", 1 / 40],
] as const;

test.runIf(REQUESTS > 0).for(SOAKS)(
  "%s, %s: nothing grows in a soak",
  { timeout: 0 },
  async ([host, suite, share], { onTestFinished }) => {
    const requests = Math.ceil(REQUESTS * share);
    const rig = await startRig(host, { suite, probed: true, args: ["--threads", "1"] });
    onTestFinished(rig.close);
    const send = await startTraffic(rig, host === "gateway" ? 16 : 3);
    // A function keeps 16 MiB of small outputs in memory. The warm-up fills the gateway's one table. It cannot fill that
    // of every Lambda process, so those get too few new objects to matter.
    const turnover = host === "gateway" ? 0.05 : Math.min(0.05, 100 / requests);
    await (host === "gateway" ? send(5000, 1) : send(1500, turnover));
    const before = await atRest(rig, "before");
    const startedAt = performance.now();
    const outcomes = await send(requests, turnover);
    const perSecond = Math.round((1000 * requests) / (performance.now() - startedAt));
    const after = await atRest(rig, "after");

    const lasting = [...after.memory.keys()].filter((name) => before.memory.has(name));
    const memory = lasting.map((name) => {
      const inMiB = (kind) => [before, after].map(({ memory }) => Number((memory.get(name)[kind] / MIB).toFixed(1)));
      const part = name === `${rig.server.pid}.0` ? "server" : "function";
      return { part, held: inMiB("held"), resident: inMiB("resident") };
    });
    console.log(
      JSON.stringify({
        host,
        suite,
        requests,
        perSecond,
        outcomes,
        before: before.counts,
        after: after.counts,
        memory,
      }),
    );

    // A function that was replaced has taken its leaks with it.
    expect.soft(new Set(memory.map(({ part }) => part))).toEqual(new Set(["server", "function"]));
    for (const { part, held, resident } of memory) {
      expect.soft(held[1] - held[0], `MiB gained by the ${part}`).toBeLessThan(HELD_SLACK_MIB);
      // A Lambda process that the pool seldom uses is still sizing its heap.
      if (part === "server")
        expect.soft(resident[1] / resident[0], `resident size of the ${part}`).toBeLessThan(RESIDENT_SLACK);
    }
    for (const [kind, count] of Object.entries(after.counts))
      expect.soft(count, kind).toBeLessThanOrEqual(before.counts[kind]);
    expect.soft(rig.server.output().match(/.*(on garbage collection|MaxListenersExceeded).*/)?.[0]).toBeUndefined();
    expect.soft(outcomes.right / requests, "share of right answers").toBeGreaterThan(0.75);
  },
);
