import type { Run } from "./run.ts";
import { outOfTime, type Work } from "./work.ts";

const MAX_WATCH_MS = 5000;
/** An estimate this far over is not a slow start. */
const CLEARLY_OVER = 1.5;

/** Watches a run that looks too slow for a while, and refuses it if it stays so: later, only a cut could say it. */
export async function checkPace(run: Run, work: Work): Promise<void> {
  const timeLeft = (): number => work.deadline - Date.now();
  const watchUntil = Date.now() + Math.min(MAX_WATCH_MS, timeLeft() / 4);
  for (;;) {
    const needed = await run.remainingMs();
    if (needed <= timeLeft() * CLEARLY_OVER) return;
    if (Date.now() > watchUntil) throw outOfTime(`needs about ${Math.ceil(needed / 1000)} s more, so it cannot finish`);
    await run.advance(work);
  }
}
