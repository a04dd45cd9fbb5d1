// Announces each case before it runs, so that the supervisor can name one that never returns.
import { parentPort } from "node:worker_threads";
import { Dice } from "./mutate.ts";
import type { Campaign, Progress } from "./supervisor.ts";
import { TARGETS } from "./targets/index.ts";

const report = (progress: Progress) => parentPort?.postMessage(progress);

parentPort?.on("message", async ({ target, firstSeed, cases, seconds }: Campaign) => {
  const deadline = Date.now() + seconds * 1000;
  const tally = { accepted: 0, refused: 0 };
  for (let done = 0; done < cases || Date.now() < deadline; done++) {
    const seed = firstSeed + done;
    const { input, check } = await TARGETS[target](new Dice(seed));
    report({ seed, input: typeof input === "string" ? input : new Uint8Array(input) });
    tally[(await check()) ? "accepted" : "refused"]++;
  }
  report({ tally });
});
