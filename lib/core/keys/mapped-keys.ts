// The key space of a transform that renames keys or opens archives. A bucket is one catalog, and each archive in it is
// another, so that members are renamed and ordered by the same rules as objects. Archives inside archives stay files.
import type { ArchiveReader } from "../../api/archive.ts";
import type { Naming } from "../../api/naming.ts";
import type { AnyTransform } from "../../api/transform.ts";
import { Semaphore } from "../../bytes/semaphore.ts";
import { isPermanent, noSuchKey } from "../../s3/error.ts";
import { isTooLong } from "../../s3/keys.ts";
import { folderOf, keysUnder, type ListQuery, withDetails } from "../../s3/listing.ts";
import { isWithin } from "../../s3/prefixes.ts";
import { decide } from "../decide.ts";
import { isDeleted, isRefusal } from "../list-entry.ts";
import { mayBeObjectsFault } from "../listing-failures.ts";
import { logFailure } from "../log.ts";
import type { CoreRequest } from "../request.ts";
import type { Scope } from "../scope.ts";
import type { Directories } from "./directories.ts";
import { type Catalog, lookUp, type ProposedKey, type VisibleKey } from "./family.ts";
import { inOrder, type KeyRange } from "./in-order.ts";
import type { Address, KeySpace, ShownEntry, ShownObject, ShownPage } from "./key-space.ts";
import { cutPage } from "./page.ts";
import { placeholdersIn } from "./placeholders.ts";
import type { Roots } from "./roots.ts";

const DECISIONS_AT_ONCE = 8;

/** What all of a core's requests share. */
export interface Mapping {
  transform: AnyTransform;
  naming: Naming;
  /** Whether names follow the bytes. If not, only archives change the keys. */
  renames: boolean;
  roots: Roots;
  directories: Directories;
  hidesRefused: boolean;
  /** How long a page may spend finding its keys. */
  budgetMs: number;
}

/** A catalog, and where the bytes of each of its keys are. */
interface AddressedCatalog extends Catalog {
  addressOf(key: string): Address;
}

export class MappedKeys implements KeySpace {
  readonly #mapping: Mapping;
  readonly #request: CoreRequest;
  readonly #scope: Scope;
  readonly #deciding = new Semaphore(DECISIONS_AT_ONCE);
  #bucketName = "";

  constructor(mapping: Mapping, request: CoreRequest, scope: Scope) {
    this.#mapping = mapping;
    this.#request = request;
    this.#scope = scope;
  }

  async locate(): Promise<CoreRequest> {
    const { key } = this.#request;
    const bucket = this.#bucket();
    const archive = await this.#archiveAround(bucket, key);
    if (archive?.refusal) throw archive.refusal;
    const catalog = archive?.reader ? await this.#open(archive, archive.reader) : bucket;
    const keepsItsKey = !archive && !this.#mapping.renames && !this.#isArchive(key);
    if (keepsItsKey) return this.#request;

    const found = (await lookUp(catalog, key)).find((visible) => visible.key === key && !visible.reader);
    if (found) return { ...this.#request, ...catalog.addressOf(found.stored.key) };
    if (archive) throw noSuchKey(key);
    // A key that would not be renamed is passed on, since the store may hold an older version of it.
    const { name, reader } = await bucket.propose(key);
    if (name !== key || reader) throw noSuchKey(key);
    return this.#request;
  }

  /** The inverse of `locate`: the request's key is a stored one. */
  async visibleKey(): Promise<string> {
    const { key } = this.#request;
    return (await lookUp(this.#bucket(), key)).find(({ stored }) => stored.key === key)?.key ?? key;
  }

  async list(query: ListQuery): Promise<ShownPage> {
    const bucket = this.#bucket(query.version === 1 || query.fetchOwner);
    if (query.limit === 0) return this.#request.source.list({ ...query, cursor: undefined }, this.#scope.signal);
    const entered = this.#mapping.hidesRefused ? undefined : await this.#archiveAround(bucket, query.prefix);
    // Clients take a listing's 404 for a missing bucket, so such an archive is an empty folder.
    if (entered?.refusal && entered.refusal.status !== 404 && isWithin(this.#request.prefixes, entered.stored.key))
      throw entered.refusal;
    const isRolledUp = (folder: string): boolean => folderOf(folder, query) !== undefined;
    const until = Date.now() + this.#mapping.budgetMs;
    const page = await cutPage(query, (range) => this.#entries(bucket, range, isRolledUp), until);
    return { ...page, bucket: this.#bucketName };
  }

  async *under(prefix: string): AsyncIterable<Address> {
    const range: KeyRange = { prefix, delimiter: "", after: "", expected: 1 };
    for await (const entry of this.#entries(this.#bucket(), range, () => false))
      if (entry.kind === "object" && entry.address) yield entry.address;
  }

  /** An archive whose folder `isCollapsed` is not opened. It is given as one object, under the folder's key. */
  async *#entries(
    catalog: AddressedCatalog,
    range: KeyRange,
    isCollapsed: (folder: string) => boolean,
  ): AsyncIterable<ShownEntry> {
    for await (const entry of inOrder(catalog, range)) {
      if (entry.kind === "folder") yield entry;
      else if (entry.reader && !isCollapsed(entry.key)) {
        const members = await this.#openForListing(entry, entry.reader, range);
        yield* Array.isArray(members) ? members : this.#entries(members, range, isCollapsed);
      } else {
        const address = catalog.addressOf(entry.stored.key);
        // A grant may cover the new name and not the stored key.
        if (isWithin(this.#request.prefixes, address.key)) yield { ...entry.stored, key: entry.key, address };
      }
    }
  }

  /**
   * Opens an archive, or gives what a listing shows instead. One that was deleted meanwhile is left out. Any other
   * failure fails the listing, since members would be missed. But it must not stop the listing of other keys for good,
   * so after a few failures in a row the archive is shown as placeholders.
   */
  async #openForListing(
    visible: VisibleKey,
    reader: ArchiveReader,
    { prefix, after }: KeyRange,
  ): Promise<AddressedCatalog | ShownObject[]> {
    const { key, stored } = visible;
    const { source, caller } = this.#request;
    const { listingFailures } = this.#mapping.directories;
    const archive = { source, caller, key: stored.key, etag: stored.etag };
    try {
      const members = await this.#open(visible, reader);
      await listingFailures.clear(archive);
      return members;
    } catch (error) {
      if (isDeleted(error)) return [];
      const isAtFault = !this.#scope.signal.aborted && (isPermanent(error) || mayBeObjectsFault(error));
      if (!isAtFault || prefix.startsWith(key) || !(await listingFailures.add(archive))) throw error;
      logFailure(error);
      const { lastModified, details } = withDetails(stored, (name) => !name.startsWith("Checksum"));
      return placeholdersIn(key, after, { lastModified, details, address: { key: stored.key } });
    }
  }

  /** The archive whose folder the path leads into. */
  async #archiveAround(bucket: Catalog, path: string): Promise<VisibleKey | undefined> {
    for (const key of bucket.archivesIn(path)) {
      const visible = (await lookUp(bucket, key)).find(({ stored }) => stored.key === key);
      if (visible?.reader || visible?.refusal) return visible;
    }
    return undefined;
  }

  #bucket(fetchOwner: boolean = false): AddressedCatalog {
    const { roots, naming } = this.#mapping;
    return {
      roots,
      list: async (query) => {
        const page = await this.#request.source.list({ ...keysUnder(""), ...query, fetchOwner }, this.#scope.signal);
        this.#bucketName = page.bucket;
        return page;
      },
      propose: (key) => this.#propose({ key }),
      archivesIn: (path) => {
        if (naming.readers.length === 0) return [];
        return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index)).filter((key) => this.#isArchive(key));
      },
      addressOf: (key) => ({ key }),
    };
  }

  async #open({ stored }: VisibleKey, reader: ArchiveReader): Promise<AddressedCatalog> {
    const { roots, directories } = this.#mapping;
    const { key } = stored;
    const { listerOf, member } = await directories.open({ ...this.#request, key }, reader, this.#scope);
    const addressOf = (path: string): Address => ({ key, member: member(path.slice(key.length + 1)) });
    return {
      roots,
      list: listerOf(stored),
      propose: (path) => this.#propose(addressOf(path)),
      archivesIn: () => [],
      addressOf,
    };
  }

  #isArchive(key: string): boolean {
    return this.#mapping.naming.readers.some((reader) => reader.isArchive(key));
  }

  /** The name that the transform gives a key. `decide` is asked only if the name depends on it, or for an archive. */
  async #propose(address: Address): Promise<ProposedKey> {
    const { naming, renames } = this.#mapping;
    const { key, member } = address;
    const folder = member ? `${key}/` : "";
    const path = member?.name ?? key;
    const mayOpen = !member && this.#isArchive(key);
    let variant: unknown;
    try {
      if (mayOpen || (renames && naming.needsVariant)) variant = await this.#variantOf(address);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      return { name: folder + path, refusal: mayOpen ? error : undefined };
    }
    const { name, reader } = naming.follow({ key, member: member?.name, name: path }, variant);
    const isRenamed = renames && !isTooLong(folder + name);
    return { name: folder + (isRenamed ? name : path), reader: mayOpen ? reader : undefined };
  }

  async #variantOf(address: Address): Promise<unknown> {
    const { source, versionId } = this.#request;
    const { signal } = this.#scope;
    const request = { ...this.#request, ...address };
    const decided = await this.#deciding.run(
      () =>
        decide(this.#mapping.transform, request, this.#scope, () => source.head(address.key, { versionId, signal })),
      signal,
    );
    return decided.variant;
  }
}
