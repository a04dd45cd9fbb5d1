// Finds the object that crashes threads, and keeps it away from other callers.
//
// When a thread stops, everything that it was working on becomes a suspect, whose next request gets a thread to itself.
// A suspect that is answered there is cleared. One that stops a thread alone, or was in two that stopped, stays
// isolated. A suspect listing measures one entry at a time, so that the entry at fault can be listed as unreadable.
import { LRUCache } from "lru-cache";
import type { ListedState } from "../../../core/request.ts";
import type { GatewayRequest } from "../backend.ts";
import type { ListingIsolation } from "./protocol.ts";

const MAX_KEPT = 10_000;
const ISOLATE_FOR_MS = 24 * 3600_000;
/** An entry that was given up is tried again after this long, or once it has been read. */
const GIVE_UP_FOR_MS = 10 * 60_000;
/** How many stops prove that a suspect is at fault. One may be chance. */
const PROVEN_STOPS = 2;

/** What a request works on. */
export type Subject = `object ${string}` | `listing ${string}`;

export function isListing({ operation }: GatewayRequest): boolean {
  return operation.startsWith("List");
}

export function subjectOf(request: GatewayRequest): Subject {
  return isListing(request) ? `listing ${request.query.prefix ?? ""}` : `object ${request.key}`;
}

interface Suspect {
  stops: number;
  isIsolated: boolean;
  /** All the suspects that were in its thread when that last stopped. */
  sharedWith: readonly Subject[];
}

export class Suspects {
  readonly #suspects = new LRUCache<Subject, Suspect>({ max: MAX_KEPT, ttl: ISOLATE_FOR_MS });
  /** The entries that stopped a listing's thread, by key. */
  readonly #entries = new LRUCache<string, ListedState & { stops: number }>({ max: MAX_KEPT, ttl: GIVE_UP_FOR_MS });

  /** Whether a request needs a thread to itself. A listing does if it may reach an isolated key. */
  isolates(request: GatewayRequest): boolean {
    if (this.#suspects.size === 0) return false;
    if (this.#suspects.get(subjectOf(request))?.isIsolated) return true;
    if (!isListing(request)) return false;
    const under = `object ${request.query.prefix ?? ""}`;
    return this.#suspects.find(({ isIsolated }, subject) => isIsolated && subject.startsWith(under)) !== undefined;
  }

  /** How an isolated listing must measure its entries. */
  isolationFor(request: GatewayRequest): ListingIsolation {
    const isGivenUp = ({ key, stops }: { key: string; stops: number }): boolean =>
      stops >= PROVEN_STOPS && key.startsWith(request.query.prefix ?? "");
    return {
      isSerial: this.#suspects.get(subjectOf(request))?.isIsolated === true,
      givenUp: [...this.#entries.values()].filter(isGivenUp).map(({ key, etag }) => ({ key, etag })),
    };
  }

  /** Records that a thread stopped while it worked on these subjects. */
  blame(subjects: readonly Subject[]): void {
    const sharedWith = [...new Set(subjects)];
    for (const subject of sharedWith) {
      const stops = (this.#suspects.get(subject)?.stops ?? 0) + 1;
      if (sharedWith.length === 1) this.#confirmFault(subject);
      else this.#suspects.set(subject, { stops, isIsolated: true, sharedWith });
    }
  }

  /** Records that a thread stopped while a listing measured only this entry. False if it had been given up already. */
  blameEntry({ key, etag }: ListedState): boolean {
    const known = this.#entries.get(key);
    const stops = (known?.etag === etag ? known.stops : 0) + 1;
    this.#entries.set(key, { key, etag, stops });
    this.#confirmFault(`object ${key}`);
    return stops <= PROVEN_STOPS;
  }

  /** Records that an isolated request was answered. An object that could be read is no longer listed as unreadable. */
  answered(request: GatewayRequest): void {
    if (!isListing(request)) this.#entries.delete(request.key);
    this.#clear(subjectOf(request));
  }

  /** Ends a suspect's isolation, unless its fault is proven. A listing's always ends: its keys are tracked apart. */
  #clear(subject: Subject): void {
    const suspect = this.#suspects.peek(subject);
    if (suspect && (suspect.stops < PROVEN_STOPS || subject.startsWith("listing "))) suspect.isIsolated = false;
  }

  /** Marks the one subject at fault as proven, and clears the objects that had only shared a thread with it. */
  #confirmFault(subject: Subject): void {
    const sharedWith = this.#suspects.get(subject)?.sharedWith ?? [];
    for (const other of sharedWith) if (other.startsWith("object ")) this.#clear(other);
    this.#suspects.set(subject, { stops: PROVEN_STOPS, isIsolated: true, sharedWith: [] });
  }
}
