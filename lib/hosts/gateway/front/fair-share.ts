// Who may have one of the `--max-requests` places. Nothing is reserved for anyone by name. Instead, nobody may hold
// more than a few times what they leave free, so the more places are taken, the less each busy user gets, and a
// newcomer finds one. Switches share their buffers in this way, as "dynamic thresholds".

/** Alone, a user gets 3/4 of the places that their access point may have, and an access point 7/8 of all. */
const USER_FACTOR = 3;
const ACCESS_POINT_FACTOR = 7;

export interface Claimant {
  user: string;
  accessPoint: string;
}

function add(counts: Map<string, number>, name: string, change: number): void {
  const count = (counts.get(name) ?? 0) + change;
  if (count > 0) counts.set(name, count);
  else counts.delete(name);
}

export class FairShare {
  taken: number = 0;
  readonly #places: number;
  readonly #hasOneAccessPoint: boolean;
  readonly #byUser = new Map<string, number>();
  readonly #byAccessPoint = new Map<string, number>();

  constructor(places: number, accessPoints: number) {
    this.#places = places;
    this.#hasOneAccessPoint = accessPoints === 1;
  }

  /** Takes a place, if the claimant may have one more. */
  take(claimant: Claimant): boolean {
    const mayTake = (this.#byUser.get(claimant.user) ?? 0) < USER_FACTOR * this.#roomIn(claimant.accessPoint);
    if (mayTake) this.#count(claimant, 1);
    return mayTake;
  }

  release(claimant: Claimant): void {
    this.#count(claimant, -1);
  }

  /** How many more places an access point could take. */
  #roomIn(accessPoint: string): number {
    const free = this.#places - this.taken;
    if (this.#hasOneAccessPoint) return free;
    const held = this.#byAccessPoint.get(accessPoint) ?? 0;
    return Math.ceil((ACCESS_POINT_FACTOR * free - held) / (ACCESS_POINT_FACTOR + 1));
  }

  #count({ user, accessPoint }: Claimant, change: number): void {
    this.taken += change;
    add(this.#byUser, user, change);
    add(this.#byAccessPoint, accessPoint, change);
  }
}
