// The key space of a transform that has derived folders, such as a policy's Delta table. Inside such a folder no stored
// key is shown or read: its view says which objects exist. All other keys are those of the key space underneath.
import type { DerivationContext, DerivedFolder, FolderView } from "../../api/derivation.ts";
import { descriptorOf } from "../../api/descriptor.ts";
import { firstWhere } from "../../bytes/binary-search.ts";
import { isPermanent, noSuchKey } from "../../s3/error.ts";
import { compareKeys, LAST_CHARACTER } from "../../s3/keys.ts";
import { folderOf, keysUnder, type ListQuery, MAX_PAGE_ENTRIES } from "../../s3/listing.ts";
import { decide } from "../decide.ts";
import { DEFAULT_BUDGET_MS } from "../list.ts";
import { isRefusal, type ListOptions } from "../list-entry.ts";
import { mayBeObjectsFault } from "../listing-failures.ts";
import { logFailure } from "../log.ts";
import { headIfStored } from "../output/derivation.ts";
import type { OutputResolver } from "../output/resolver.ts";
import type { FindOptions } from "../output/single-flight.ts";
import type { CoreRequest, Derived, ReadRequest } from "../request.ts";
import type { Scope } from "../scope.ts";
import type { KeyRange } from "./in-order.ts";
import type { Address, KeySpace, ShownEntry, ShownObject, ShownPage } from "./key-space.ts";
import { cutPage } from "./page.ts";
import { placeholdersIn } from "./placeholders.ts";

const LOOKUPS_AT_ONCE = 16;

/** A derived folder as one variant sees it. */
export class OpenFolder {
  readonly key: string;
  readonly #folder: DerivedFolder;
  readonly #request: ReadRequest;
  readonly #context: DerivationContext;

  /** Opens the folder for a request that was decided on its key. `undefined` if the variant shows the stored keys. */
  static of(resolver: OutputResolver, request: ReadRequest, options: FindOptions = {}): OpenFolder | undefined {
    const { key, variant } = request;
    const { folder } = descriptorOf(resolver.transform).naming.follow({ key, name: key }, variant);
    if (!folder) return undefined;
    return new OpenFolder(folder, request, resolver.contextFor({ ...request, versionId: undefined }, options));
  }

  private constructor(folder: DerivedFolder, request: ReadRequest, context: DerivationContext) {
    this.key = folder.key;
    this.#folder = folder;
    this.#request = request;
    this.#context = context;
  }

  async find(name: string): Promise<Derived | undefined> {
    return this.#find(await this.#view(name), name);
  }

  /** Lists the folder's objects. With a delimiter, a subfolder is given as its first object. */
  async *entries({ prefix, delimiter, after, expected }: KeyRange): AsyncIterable<ShownObject> {
    const view = await this.#view();
    const names = await view.names(prefix.slice(this.key.length));
    const positionOf = (isReached: (key: string) => boolean): number =>
      firstWhere(names.length, (at) => isReached(this.key + names[at]));
    const start = positionOf((key) => compareKeys(key, prefix) >= 0 && compareKeys(key, after) > 0);
    const end = positionOf((key) => compareKeys(key, prefix + LAST_CHARACTER) > 0);
    const subfolderOf = (name: string | undefined): string | undefined =>
      folderOf(this.key + name, { prefix, delimiter });
    for (let at = start; at < end; ) {
      const subfolder = subfolderOf(names[at]);
      const next = names.slice(at, Math.min(end, at + Math.min(expected, LOOKUPS_AT_ONCE)));
      // A batch is one name in a subfolder, or the names before the next subfolder.
      const firstInSubfolder = next.findIndex(subfolderOf);
      const batch = firstInSubfolder < 0 ? next : next.slice(0, Math.max(1, firstInSubfolder));
      const found = (await Promise.all(batch.map((name) => this.#entry(view, name)))).filter(
        (entry) => entry !== undefined,
      );
      yield* found;
      at =
        subfolder && found.length > 0
          ? positionOf((key) => compareKeys(key, subfolder + LAST_CHARACTER) > 0)
          : at + batch.length;
    }
  }

  /** What a folder has read so far is kept, so a request that runs out of time here is worth repeating. */
  async #view(wanted?: string): Promise<FolderView> {
    const { trace, accessPoint } = this.#request;
    const before = trace.isWorthRetrying;
    trace.isWorthRetrying = true;
    const view = await this.#folder.open(this.#context, accessPoint, wanted);
    trace.isWorthRetrying = before;
    return view;
  }

  async #find(view: FolderView, name: string): Promise<Derived | undefined> {
    const derivation = await view.find(name);
    const { variant, accessPoint } = this.#request;
    return derivation && { derivation, variant, place: { folder: this.key, accessPoint } };
  }

  async #entry(view: FolderView, name: string): Promise<ShownObject | undefined> {
    const { source, scope } = this.#request;
    const derived = await this.#find(view, name);
    const stored = derived && (await headIfStored(source, derived.derivation.key, scope.signal));
    if (!stored) return undefined;
    const { size, etag, lastModified, facts } = stored;
    const details = {
      LastModified: lastModified.toISOString(),
      StorageClass: facts["x-amz-storage-class"] ?? "STANDARD",
    };
    const address = { key: derived.derivation.key, derived: { ...derived, stored } };
    return { kind: "object", key: this.key + name, size, etag, lastModified, details, address };
  }
}

export class DerivedKeys implements KeySpace {
  readonly #inner: KeySpace;
  readonly #resolver: OutputResolver;
  readonly #request: CoreRequest;
  readonly #scope: Scope;
  readonly #budgetMs: number;
  readonly #folders: readonly string[];
  #bucketName: string | undefined;

  constructor(inner: KeySpace, resolver: OutputResolver, request: CoreRequest, scope: Scope, options: ListOptions) {
    this.#inner = inner;
    this.#resolver = resolver;
    this.#request = request;
    this.#scope = scope;
    this.#budgetMs = (options.listBudgetMs ?? DEFAULT_BUDGET_MS) / 4;
    this.#folders = [...new Set(descriptorOf(resolver.transform).naming.folders)].sort(compareKeys);
  }

  async locate(): Promise<CoreRequest> {
    const { key } = this.#request;
    const around = this.#folders.find((folder) => key.startsWith(folder));
    const folder = around === undefined ? undefined : await this.#open(around);
    if (!folder) return this.#inner.locate();
    const derived = await folder.find(key.slice(folder.key.length));
    if (!derived) throw noSuchKey(key);
    return { ...this.#request, key: derived.derivation.key, derived };
  }

  async list(query: ListQuery): Promise<ShownPage> {
    if (query.limit === 0) return this.#inner.list({ ...query, cursor: undefined });
    if (this.#foldersIn(query.prefix, query.delimiter).length === 0) return this.#inner.list(query);
    const page = await cutPage(query, (range) => this.#entries(range, query), Date.now() + this.#budgetMs);
    return { ...page, bucket: this.#bucketName ?? this.#request.accessPoint ?? "" };
  }

  /** From outside, a derived folder is given as its own key, which is all that `decide` is asked about. */
  async *under(prefix: string): AsyncIterable<Address> {
    const folders = this.#foldersIn(prefix, "");
    if (folders.length === 0) return yield* this.#inner.under(prefix);
    for (const key of folders) if (key.startsWith(prefix)) yield { key };
    for await (const entry of this.#entries({ prefix, delimiter: "", after: "", expected: 1 }, keysUnder(prefix)))
      if (entry.kind === "object" && !entry.isPlaceholder) yield entry.address ?? entry;
  }

  /** The derived folders that a listing enters, rather than showing them as one common prefix. */
  #foldersIn(prefix: string, delimiter: string): string[] {
    return this.#folders.filter((key) => prefix.startsWith(key) || (delimiter !== "/" && key.startsWith(prefix)));
  }

  async #open(key: string): Promise<OpenFolder | undefined> {
    const request = { ...this.#request, key };
    const decided = await decide(this.#resolver.transform, request, this.#scope, () => Promise.reject(noSuchKey(key)));
    return OpenFolder.of(this.#resolver, decided);
  }

  async *#entries(range: KeyRange, query: ListQuery): AsyncIterable<ShownEntry> {
    let { after } = range;
    for (const key of this.#foldersIn(range.prefix, range.delimiter)) {
      const end = key + LAST_CHARACTER;
      if (compareKeys(after, end) >= 0) continue;
      const folder = await this.#open(key).catch((error) =>
        isRefusal(error) ? ("refused" as const) : Promise.reject(error),
      );
      if (!folder) continue;
      const isInside = range.prefix.startsWith(key);
      if (!isInside && compareKeys(after, key) < 0) yield* this.#storedEntries({ ...range, after }, query, key);
      if (folder !== "refused") yield* this.#derivedEntries(folder, { ...range, after });
      if (isInside) return;
      after = end;
    }
    yield* this.#storedEntries({ ...range, after }, query);
  }

  async *#storedEntries(
    { prefix, delimiter, after, expected }: KeyRange,
    { version, fetchOwner }: ListQuery,
    before?: string,
  ): AsyncIterable<ShownEntry> {
    const first = {
      ...keysUnder(prefix, Math.min(expected, MAX_PAGE_ENTRIES)),
      delimiter,
      fetchOwner: version === 1 || fetchOwner,
    };
    for (let query: ListQuery = { ...first, startAfter: after }; ; ) {
      const { entries, next, bucket } = await this.#inner.list(query);
      this.#bucketName = bucket;
      for (const entry of entries) {
        if (before !== undefined && compareKeys(entry.key, before) >= 0) return;
        yield entry;
      }
      if (next === undefined) return;
      query = { ...first, cursor: next, limit: MAX_PAGE_ENTRIES };
    }
  }

  /** Lists a derived folder. If that is refused or keeps failing, a listing from outside shows placeholders. */
  async *#derivedEntries(folder: OpenFolder, range: KeyRange): AsyncIterable<ShownObject> {
    const { key } = folder;
    const { listingFailures } = this.#resolver;
    const failing = { source: this.#request.source, caller: this.#request.caller, key, etag: "" };
    try {
      yield* folder.entries(range);
      await listingFailures.clear(failing);
    } catch (error) {
      if (range.prefix.startsWith(key) || this.#scope.signal.aborted) throw error;
      if (!isPermanent(error) && !(mayBeObjectsFault(error) && (await listingFailures.add(failing)))) throw error;
      logFailure(error);
      const lastModified = new Date(0);
      const details = { LastModified: lastModified.toISOString() };
      yield* placeholdersIn(key, range.after, { lastModified, details, address: { key } });
    }
  }
}
