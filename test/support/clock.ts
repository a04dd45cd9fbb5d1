import { onTestFinished, vi } from "vitest";

/** Moves this process's clock, and no timer. */
export function skipAhead(ms: number) {
  vi.setSystemTime(Date.now() + ms);
  onTestFinished(() => void vi.useRealTimers());
}
