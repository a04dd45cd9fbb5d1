// How a run shows itself to other processes. Its claim keeps them from starting at the same moment, but they do not
// trust a claim for long, since a store's clock may keep it from ever lapsing. So a run that is sure to be finished
// also leaves a note of its progress, and they wait for as long as that stays fresh.
import { CLAIM_LEASE_MS, type Claim } from "../cache.ts";
import type { CheckedCache } from "./checked-cache.ts";

const RENEW_EVERY_MS = CLAIM_LEASE_MS / 3;
/** With less than this between renewals, a run that is not at work is waiting for a slow reader. */
const BRISK_BYTES = 4 * 2 ** 20;
/** Time for another invocation to start, and to leave a note of its own. */
const HAND_OVER_MS = 10_000;

export interface Activity {
  isAtWork: boolean;
  willBeFinished: boolean;
  /** Bytes read and made so far. */
  progress: number;
}

function noteName(id: string): string {
  return `${id}.progress1`;
}

export async function isUnderWay(cache: CheckedCache, id: string): Promise<boolean> {
  const freshFor = Number(await cache.readNote(noteName(id))) - Date.now();
  return freshFor > 0 && freshFor <= 2 * HAND_OVER_MS;
}

export class Presence {
  readonly #cache: CheckedCache;
  readonly #id: string;
  readonly #claim: Claim | undefined;
  readonly #timer: NodeJS.Timeout;
  #noting: Promise<void> | undefined;
  #progress = 0;

  constructor(cache: CheckedCache, id: string, claim: Claim | undefined, activity: () => Activity) {
    this.#cache = cache;
    this.#id = id;
    this.#claim = claim;
    this.#timer = setInterval(() => this.#renew(activity()), RENEW_EVERY_MS).unref();
  }

  /** `isHandedOver` if another process will make the output. */
  async end(isHandedOver: boolean): Promise<void> {
    clearInterval(this.#timer);
    if (isHandedOver || this.#noting) await this.#note(isHandedOver ? HAND_OVER_MS : 0);
    await this.#claim?.release();
  }

  /** Other processes wait for a run that is getting on, and not for one that its reader holds up. */
  #renew({ isAtWork, willBeFinished, progress }: Activity): void {
    const gained = progress - this.#progress;
    this.#progress = progress;
    if (isAtWork || willBeFinished || gained > BRISK_BYTES) void this.#claim?.renew();
    if (willBeFinished && gained > 0) void this.#note(CLAIM_LEASE_MS);
  }

  #note(freshForMs: number): Promise<void> {
    const write = (): Promise<void> => this.#cache.writeNote(noteName(this.#id), String(Date.now() + freshForMs));
    this.#noting = this.#noting?.then(write) ?? write();
    return this.#noting;
  }
}
