import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { tagsUnder } from "../../lib/core/purge/key-tag.ts";
import { BREAKS, midway } from "./origin-faults.ts";
import { childrenOf } from "./processes.ts";
import { read } from "./reader.ts";
import { unlessGone } from "./rig.ts";
import type { Fault, Round } from "./round.ts";

export const ORIGIN_TIMEOUT_MS = 1000;

/** Up to 5 answers in a row, which is more than are ever retried. */
const atOrigin = (spoil): Fault => ({
  arm({ dice, deliveries }) {
    for (let count = dice.below(5); count >= 0; count--) deliveries.push(spoil(dice));
  },
});

/** The store then goes on with the old bytes, or cuts, so that the rest must be asked for again. */
const inMidRead = (change: (round: Round) => Promise<unknown>): Fault => ({
  arm(round) {
    let changing: Promise<unknown> | undefined;
    const cuts = round.dice.chance(0.7);
    round.deliveries.unshift(
      midway(round.dice, async (response, rest) => {
        changing ??= change(round);
        await changing;
        return cuts ? response.destroy() : response.end(rest);
      }),
    );
    round.afterwards.push(() => (changing ??= Promise.resolve()));
  },
});

const inTransform = (mood: string, ms?: number): Fault => ({
  needs: "transformed",
  arm({ rig, dice, storedKey, versions, afterwards }) {
    const order = join(rig.orders, encodeURIComponent(storedKey));
    writeFileSync(order, JSON.stringify({ mood, ms, at: dice.below(versions[0].length) }));
    afterwards.push(() => rmSync(order, { force: true }));
  },
});

const DAMAGES = [
  (path) => rmSync(path),
  (path, at) => truncateSync(path, at),
  (path) => writeFileSync(path, Buffer.alloc(statSync(path).size)),
  (path, at) => writeFileSync(path, readFileSync(path).fill(0xff, at, at + 1), { flag: "r+" }),
];

function damageCache({ rig, dice }: Round) {
  for (const path of rig.tempFiles().filter((path) => /\.(blob|record)$/.test(path) && dice.chance(0.7)))
    unlessGone(() => {
      const { size } = statSync(path);
      if (size > 0) dice.pick(DAMAGES)(path, dice.below(size));
    });
}

/** The kernel then cuts a write short and refuses the next with EFBIG, much as on a full disk. */
const diskFull: Fault = {
  needs: "transformed",
  arm(round) {
    const { host, server } = round.rig;
    const writers = host === "gateway" ? [server.pid] : childrenOf(server.pid);
    const limit = (bytes) => {
      for (const pid of writers) spawnSync("prlimit", [`--pid=${pid}`, `--fsize=${bytes}:`]);
    };
    limit(round.dice.pick([0, 100, round.dice.below(round.versions[0].length)]));
    round.afterwards.push(() => limit("unlimited"));
  },
};

export const FAULTS: Record<string, Fault> = {
  ...Object.fromEntries(Object.entries(BREAKS).map(([name, spoil]) => [`the origin ${name}`, atOrigin(spoil)])),
  "the origin stalls": {
    arm({ dice, deliveries }) {
      const stall = (response) => sleep(ORIGIN_TIMEOUT_MS + 200).then(() => response.destroy());
      deliveries.push(dice.chance(0.3) ? stall : midway(dice, stall));
    },
  },
  "the source is overwritten": inMidRead((round) => round.write()),
  "the source is deleted": inMidRead(async (round) => {
    await round.rig.remove(round.storedKey);
    round.current = [];
  }),
  "readers leave": {
    arm(round) {
      const { dice, readers, versions } = round;
      readers[0].leave = { bytes: dice.below(versions[0].length) };
      readers.push({ ...round.plan(), leave: { ms: dice.below(60) } });
    },
  },
  "a reader takes a byte a second": {
    arm: (round) => round.readers.unshift({ ...round.plan("get"), leave: { sips: 1 } }),
  },
  "the transform throws": inTransform("throw"),
  "the transform spins": inTransform("spin", 400),
  "the transform leaks": inTransform("leak"),
  "the cache is damaged": {
    needs: "cached",
    arm(round) {
      const delay = round.dice.below(40);
      damageCache(round);
      round.meanwhile.push(() => sleep(delay).then(() => damageCache(round)));
    },
  },
  ...(spawnSync("prlimit", ["--version"]).status === 0 && { "the cache's disk is full": diskFull }),
};

/** The readers go on for as long as the purge does, which is over 2 s. */
const purged: Fault = {
  needs: "cached",
  arm(round) {
    const { rig, storedKey } = round;
    const tags = tagsUnder("source", storedKey);
    const isOfKey = (path) => tags.some((tag) => basename(path).startsWith(tag));
    round.meanwhile.push(async () => {
      const before = rig.tempFiles().filter(isOfKey);
      let isPurging = true;
      const purging = rig.purge(storedKey).finally(() => (isPurging = false));
      while (isPurging) await Promise.all([read(rig.bucket("faulty"), round.plan()), sleep(50)]);
      await purging;
      // A record may be made again under its old name, but each blob has a name of its own.
      expect(before.filter((path) => path.endsWith(".blob") && existsSync(path))).toEqual([]);
    });
  },
};

/** Each costs seconds, while a purge waits, or the claims of a dead thread or process lapse. */
export const SLOW_FAULTS: Record<string, Fault> = {
  "the key is purged": purged,
  "the transform leaves a rejection unhandled": inTransform("stray"),
  "the transform exits": inTransform("exit"),
};

/** These wait for a host's own limits. */
export const SLOWEST_FAULTS: Record<string, Fault> = {
  "the transform spins for ever": inTransform("spin", Number.MAX_SAFE_INTEGER),
  "a reader takes a byte a second for 35 s": {
    arm: (round) => round.readers.unshift({ ...round.plan("get"), leave: { sips: 35 } }),
  },
};

export const OBJECT_LAMBDA_FAULTS: Record<string, Fault> = {
  "WriteGetObjectResponse is refused in mid-body": {
    arm({ rig, dice, versions, afterwards }) {
      rig.tap.plan.answer = () => dice.below(versions[0].length);
      afterwards.push(() => Object.assign(rig.tap.plan, { answer: () => undefined }));
    },
  },
};
