// Works out how one of the store's entries appears in a listing. Clients trust a listing: s3fs and polars never fetch
// an object that is listed as empty, and read no further than its listed size. So an object is listed with its output's
// true size, or as unreadable if every read of it would fail. Any other failure is thrown, until it has recurred.

import { descriptorOf } from "../api/descriptor.ts";
import type { Named, Naming } from "../api/naming.ts";
import { DeferredRefusal } from "../api/variant.ts";
import { SourceError } from "../s3/client/responses.ts";
import { isPermanent, S3Error } from "../s3/error.ts";
import { isFolderMarker } from "../s3/keys.ts";
import { type ListEntry, type ListedObject, withDetails } from "../s3/listing.ts";
import { decide } from "./decide.ts";
import type { Address, KeySpace, ShownEntry, ShownObject } from "./keys/key-space.ts";
import { mayBeObjectsFault } from "./listing-failures.ts";
import { logFailure } from "./log.ts";
import { withoutStoredKey } from "./output/derivation.ts";
import type { OutputResolver, SizeAndEtag } from "./output/resolver.ts";
import type { CoreRequest, ReadRequest } from "./request.ts";
import { Scope } from "./scope.ts";
import type { SourceObject } from "./source.ts";

export interface ListOptions {
  /** `"source"` passes the source's sizes and ETags through, for buckets too large to measure. */
  listSizes?: "exact" | "source" | undefined;
  /** `"hide"` leaves out the keys that `decide` refuses. */
  listRefused?: "unreadable" | "hide" | undefined;
  /** How long one page may spend measuring before it is cut short. */
  listBudgetMs?: number | undefined;
}

/**
 * The size and ETag under which an unreadable object is listed. The size is not 0, so clients fetch it and meet the
 * error. It also has room for that error, which Arrow reads into the object's buffer. No real output has this ETag.
 */
export const UNREADABLE: SizeAndEtag = { size: 4096, etag: '"unreadable-1"' };

export interface ResolvedEntry {
  /** The entry as the caller sees it, or `undefined` if it is hidden. */
  shown: ListEntry | undefined;
  /** The source would not let the function read the object. */
  denied?: boolean;
}

/** Runs a task once the page has room for another run of the transform. */
export type RunInSlot = <Result>(task: () => Promise<Result>) => Promise<Result>;

/** Whether the next try would fail in the same way. Only an `S3Error` can say so. */
export function isRefusal(error: unknown): error is S3Error {
  if (!(error instanceof S3Error)) return false;
  const asksForRetry = error.status >= 500 || [408, 429].includes(error.status) || error.code === "RequestTimeout";
  return error.permanent || !asksForRetry;
}

export function isDeleted(error: unknown): boolean {
  return error instanceof SourceError && error.code === "NoSuchKey";
}

function withSizeAndEtag(listed: ListedObject, { size, etag }: SizeAndEtag): ListedObject {
  if (etag === listed.etag) return listed;
  return { ...withDetails(listed, (name) => !name.startsWith("Checksum")), size, etag };
}

/** An empty source as its listing describes it, without headers. This needs no right to read the object. */
function emptySource({ etag, lastModified }: ListedObject): SourceObject {
  return { size: 0, etag, lastModified, seenAt: new Date(0), headers: { metadata: {} }, facts: {}, checksums: {} };
}

/** Decides whether each entry of one caller's listing is shown, and with which size and ETag. */
export class EntryResolver {
  readonly #resolver: OutputResolver;
  readonly #request: CoreRequest;
  readonly #keys: KeySpace;
  readonly #naming: Naming;
  readonly #hides: boolean;
  readonly #measuresAll: boolean;

  constructor(resolver: OutputResolver, request: CoreRequest, keys: KeySpace, { listSizes, listRefused }: ListOptions) {
    this.#resolver = resolver;
    this.#request = request;
    this.#keys = keys;
    this.#naming = descriptorOf(resolver.transform).naming;
    this.#hides = listRefused === "hide";
    this.#measuresAll = listSizes !== "source";
  }

  /** Whether the entry is shown just as the store lists it, with nothing to find out. */
  needsNoWork(entry: ShownEntry): boolean {
    if (entry.kind === "object" && entry.isPlaceholder) return true;
    return !this.#hides && (entry.kind === "folder" || !this.#needsMeasuring(entry));
  }

  async resolve(entry: ShownEntry, scope: Scope, inSlot?: RunInSlot): Promise<ResolvedEntry> {
    if (entry.kind === "folder") return this.#tryToResolve(entry, scope);
    const { listingFailures } = this.#resolver;
    const { source, caller, watch } = this.#request;
    const { key, member }: Address = entry.address ?? entry;
    const object = { source, caller, key, member, etag: (member?.archive ?? entry).etag };
    watch?.onMeasuring?.(entry);
    try {
      if (watch?.givenUp.some((other) => other.key === entry.key && other.etag === entry.etag)) {
        await listingFailures.giveUp(object);
        return await this.#unreadable(entry, scope);
      }
      const resolved = await this.#tryToResolve(entry, scope, inSlot);
      await listingFailures.clear(object);
      return resolved;
    } catch (error) {
      if (scope.signal.aborted || !mayBeObjectsFault(error) || !(await listingFailures.add(object))) throw error;
      logFailure(error);
      return await this.#unreadable(entry, scope);
    } finally {
      watch?.onMeasuring?.(undefined);
    }
  }

  /** Lists an object as unreadable, unless keys are hidden and `decide` refuses this one. */
  async #unreadable(entry: ShownObject, scope: Scope): Promise<ResolvedEntry> {
    const decided = this.#hides ? await this.#decide(entry.address ?? entry, scope) : undefined;
    const isHidden = this.#hides && (!decided || this.#deferredRefusal(decided) === "likely");
    return { shown: isHidden ? undefined : withSizeAndEtag(entry, UNREADABLE) };
  }

  async #tryToResolve(entry: ShownEntry, scope: Scope, inSlot?: RunInSlot): Promise<ResolvedEntry> {
    if (entry.kind === "folder") return { shown: (await this.holdsAllowedKey(entry.key, scope)) ? entry : undefined };
    let decided: ReadRequest | undefined;
    try {
      decided = await this.#decide(entry.address ?? entry, scope);
      if (!decided) return { shown: this.#hides ? undefined : withSizeAndEtag(entry, UNREADABLE) };
      if (this.#needsMeasuring(entry))
        return { shown: withSizeAndEtag(entry, await this.#measure(decided, entry, inSlot)) };
      const isHidden = this.#hides && (await this.#isRefusedOnOpening(decided, entry.address ?? entry));
      return { shown: isHidden ? undefined : entry };
    } catch (error) {
      if (!isRefusal(error)) throw entry.address?.derived ? withoutStoredKey(error) : error;
      const isHidden = this.#hides && decided && this.#countsAsRefused(decided, error);
      if (isHidden || (entry.address?.member && isDeleted(error))) return { shown: undefined };
      logFailure(error);
      return {
        shown: withSizeAndEtag(entry, UNREADABLE),
        denied: error instanceof SourceError && error.code === "AccessDenied",
      };
    }
  }

  /** Whether the output's size must be found. An empty source's always must, since its output may not be empty. */
  #needsMeasuring({ key, size, address }: ShownObject): boolean {
    return (this.#measuresAll || size === 0 || address?.derived !== undefined) && !isFolderMarker(key, size);
  }

  /**
   * Runs `decide`, and returns `undefined` if it refuses. Where keys are hidden, a deleted object counts as refused.
   */
  async #decide({ key, member, derived }: Address, scope: Scope): Promise<ReadRequest | undefined> {
    const headSource = (): Promise<SourceObject> => this.#request.source.head(key, { signal: scope.signal });
    try {
      return await decide(this.#resolver.transform, { ...this.#request, key, member, derived }, scope, headSource);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      if (!(error instanceof SourceError) || (this.#hides && error.status === 404)) return undefined;
      // Neither hiding nor showing the key is known to be right.
      throw this.#hides
        ? new S3Error("InternalError", "The function may not read what decide asks for.", { cause: error })
        : error;
    }
  }

  async #measure(request: ReadRequest, listed: ShownObject, inSlot: RunInSlot | undefined): Promise<SizeAndEtag> {
    if (!this.#resolver.transform.open) return listed;
    const archive = listed.address?.member?.archive;
    const recalled = await this.#resolver.recall(request, archive ? { ...listed, ...archive } : listed);
    if (recalled) return recalled;
    const { source, key, scope } = request;
    const object =
      archive ??
      listed.address?.derived?.stored ??
      (this.#measuresAll ? await source.head(key, { signal: scope.signal }) : emptySource(listed));
    const output = await this.#resolver.resolve(request, object);
    if (output.untouched) return listed;
    const size = await (inSlot && output.size === undefined ? inSlot(() => output.measure()) : output.measure());
    return !this.#measuresAll && size === 0 ? listed : { size, etag: output.etag ?? UNREADABLE.etag };
  }

  #deferredRefusal({ key, member, variant }: ReadRequest): Named["refusal"] {
    return this.#naming.follow({ key, member: member?.name, name: member?.name ?? key }, variant).refusal;
  }

  /** Whether a failure is a refusal by `decide`. If `when` had not chosen its branch yet, the names say. */
  #countsAsRefused(request: ReadRequest, error: unknown): boolean {
    return error instanceof DeferredRefusal || this.#deferredRefusal(request) === "likely";
  }

  /** Whether `when` takes a branch whose `decide` refused. A folder marker is never opened, so its name decides. */
  async #isRefusedOnOpening(request: ReadRequest, { member }: Address): Promise<boolean> {
    const { source, key, scope } = request;
    const refusal = this.#deferredRefusal(request);
    if (!refusal || key.endsWith("/")) return refusal === "likely";
    const opening = new Scope(scope.deadline, scope.signal);
    try {
      await opening.run(async () => {
        const object = member?.archive ?? (await source.head(key, { signal: opening.signal }));
        await this.#resolver.resolve({ ...request, scope: opening }, object);
      });
      return false;
    } catch (error) {
      if (scope.signal.aborted || !(isRefusal(error) || mayBeObjectsFault(error))) throw error;
      return this.#countsAsRefused(request, error);
    }
  }

  /** Whether the caller may know of a key in the folder. `undefined` if `limit` keys were refused and more follow. */
  async holdsAllowedKey(prefix: string, scope: Scope, limit: number = Infinity): Promise<boolean | undefined> {
    let tried = 0;
    try {
      for await (const address of this.#keys.under(prefix)) {
        if (tried++ === limit) return undefined;
        const decided = await this.#decide(address, scope);
        if (decided && !(await this.#isRefusedOnOpening(decided, address))) return true;
      }
    } catch (error) {
      // The caller may enter this archive, and learns there why it cannot be opened.
      if (isPermanent(error)) return true;
      throw error;
    }
    return false;
  }
}
