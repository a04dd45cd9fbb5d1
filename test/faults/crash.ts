// kill -9 in the middle of writes, and a restart in the same folders.
import { existsSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, vi } from "vitest";
import { filesIn, type Rig, unlessGone } from "./rig.ts";
import type { Fault, Round } from "./round.ts";
import { deliver } from "./wire-tap.ts";

const PATIENCE = { timeout: 30_000, interval: 5 };
const isDraft = (path: string) => path.endsWith(".draft");
const blobsOf = (rig: Rig) => filesIn(join(rig.folder, ".refract/data/blobs"));

/** The store keeps back the last bytes of each long answer, so that a cache write is certain to be under way. */
function holdReads({ deliveries }: Round) {
  const hold = (response, answer) =>
    answer.body.length < 100_000 || response.req.method === "HEAD"
      ? deliver(response, answer)
      : response.writeHead(answer.status, answer.headers).write(answer.body.subarray(0, -4000));
  deliveries.push(...Array(50).fill(hold));
}

export const crash: Fault = {
  needs: "streamed",
  arm(round) {
    const { rig, dice } = round;
    let leftovers: string[] = [];
    // A thread or process that an earlier round ended may have left a draft.
    const earlier = new Set(rig.tempFiles());
    holdReads(round);
    round.meanwhile.push(async () => {
      await vi.waitUntil(() => rig.tempFiles().some((path) => isDraft(path) && !earlier.has(path)), PATIENCE);
      const writing = rig.host === "gateway" ? undefined : overwriteUntilRefused(round);
      await sleep(dice.below(150));
      await rig.server.stop("SIGKILL");
      await writing;
      leftovers = rig.tempFiles().filter((path) => !/\.(blob|record|keep)$/.test(path));
    });
    round.afterwards.push(async () => {
      // A cache takes a draft or a claim for abandoned by its age, since another process may share the folder.
      const longAgo = new Date(Date.now() - 3_600_000);
      for (const path of leftovers)
        if (isDraft(path) || path.endsWith(".claim")) unlessGone(() => utimesSync(path, longAgo, longAgo));
      await rig.restart();
      if (rig.host !== "gateway") expect(blobsOf(rig)).toHaveLength(1);
      await round.mustRead("get");
      // The first write to the cache sweeps it.
      await round.write();
      await round.mustRead("head");
      await vi.waitFor(() => expect(leftovers.filter((path) => existsSync(path))).toEqual([]), PATIENCE);
    });
  },
};

/** The round then accepts only the last write that was acknowledged, or the one after it. */
async function overwriteUntilRefused(round: Round) {
  try {
    for (;;) await round.write();
  } catch {}
}
