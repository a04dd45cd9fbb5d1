// A key space maps the keys that callers see to stored objects. It stands in front of the rest of the core, so
// `decide`, `when` and the cache see only stored keys. There are three: `storedKeys` changes nothing, mapped-keys.ts
// renames keys and opens archives, and derived-keys.ts adds derived folders on top of either.
import { keysUnder, type ListedFolder, type ListedObject, type ListPage, type ListQuery } from "../../s3/listing.ts";
import type { CoreRequest, Derived, Member } from "../request.ts";
import type { Scope } from "../scope.ts";
import type { SourceObject } from "../source.ts";

export interface StoredMember extends Member {
  /** The archive as it was when its directory was read. */
  archive: SourceObject;
}

/** Where a shown object's bytes are. */
export interface Address {
  key: string;
  member?: StoredMember | undefined;
  derived?: Derived | undefined;
}

/**
 * A listed object, with the size and ETag of the stored object or member. Without an `address`, its key is stored too.
 */
export interface ShownObject extends ListedObject {
  address?: Address | undefined;
  /** Set if it stands for what an archive or a derived folder holds (placeholders.ts). It is listed as it is. */
  isPlaceholder?: boolean;
}
export type ShownEntry = ShownObject | ListedFolder;

export interface ShownPage extends ListPage {
  entries: readonly ShownEntry[];
}

/** One caller's view, for one request. */
export interface KeySpace {
  /** The request, for the stored object that its key stands for. */
  locate(): Promise<CoreRequest>;
  list(query: ListQuery): Promise<ShownPage>;
  /** What a folder holds, at any depth. An archive that cannot be opened throws its permanent error. */
  under(prefix: string): AsyncIterable<Address>;
}

/** The store's own keys, and its own continuation tokens. */
export function storedKeys(request: CoreRequest, { signal }: Scope): KeySpace {
  return {
    locate: async () => request,
    list: (query) => request.source.list(query, signal),
    async *under(prefix) {
      for (let query = keysUnder(prefix, 1); ; ) {
        const { entries, next } = await request.source.list(query, signal);
        yield* entries;
        if (next === undefined) return;
        query = { ...keysUnder(prefix), cursor: next };
      }
    },
  };
}
