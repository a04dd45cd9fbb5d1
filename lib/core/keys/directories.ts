// Archives as the core opens them. An archive's directory is a derivation, and depends on the plain tar inside a
// compressed one. The resolver makes each once, shares it and caches it, and members are then ranges of the archive.

import { LRUCache } from "lru-cache";
import type { ArchiveMember, ArchiveReader } from "../../api/archive.ts";
import { type Dependency, type Derivation, type DerivationContext, deriveOf } from "../../api/derivation.ts";
import { MemoryShare } from "../../api/memory.ts";
import type { AnyTransform, Input, Output } from "../../api/transform.ts";
import { type Bytes, joinChunks } from "../../bytes/bytes.ts";
import { sourceReplaced } from "../../s3/client/responses.ts";
import { isPermanent, S3Error } from "../../s3/error.ts";
import { isTooLong } from "../../s3/keys.ts";
import { type ListedObject, withDetails } from "../../s3/listing.ts";
import { sha256Hex } from "../../s3/sigv4.ts";
import { timerDelay } from "../output/checked-cache.ts";
import { asDependency } from "../output/derivation.ts";
import { outputEtag } from "../output/identity.ts";
import type { OutputObject } from "../output/object.ts";
import type { OutputResolver } from "../output/resolver.ts";
import type { FindOptions } from "../output/single-flight.ts";
import { type CoreRequest, type ReadRequest, Trace } from "../request.ts";
import type { Scope } from "../scope.ts";
import type { SourceObject } from "../source.ts";
import type { Catalog } from "./family.ts";
import type { StoredMember } from "./key-space.ts";
import { byName, listSorted, positionOf } from "./sorted-names.ts";

/** The most members in all the parsed directories that are kept in memory. */
const MAX_KEPT_MEMBERS = 500_000;
/** The most directories that are kept, since a small one takes more memory than its members do. */
const MAX_KEPT_DIRECTORIES = 10_000;
/** How many copies of a directory are in memory while it is parsed: chunks, joined bytes, text and members. */
const COPIES_IN_PARSING = 4;

export interface OpenArchive {
  /** Given the archive's own entry, it lists the members under their whole paths. */
  listerOf(stored: ListedObject): Catalog["list"];
  member(name: string): StoredMember;
}

/**
 * The transform that runs an archive's derivations and nothing else. Its variant is the index of the archive's reader.
 */
function partsOf({ settings }: AnyTransform): AnyTransform {
  return {
    name: "archive parts",
    settings: { archivePartsOf: settings },
    open: (input, context) => deriveOf(context)?.(input) ?? input,
  };
}

function unpackedArchive(key: string, reader: ArchiveReader): Derivation {
  const open: Derivation["open"] = (stored, { signal, count }) =>
    reader.unpack(stored, { key, variant: undefined, payload: "", signal, count });
  return { key, name: "unpacked", identity: "", open };
}

function withBytesOf(unpacked: Dependency | undefined, stored: Input): Input {
  if (!unpacked) throw sourceReplaced();
  return unpacked.isUntouched ? stored : { ...stored, ...unpacked, size: undefined };
}

function archiveDirectory(key: string, reader: ArchiveReader): Derivation {
  async function open(stored: Input, { dependency, signal }: DerivationContext): Promise<Output> {
    const archive = withBytesOf(await dependency(unpackedArchive(key, reader)), stored);
    async function* body(): Bytes {
      const memory = new MemoryShare(signal);
      const members = await reader.members(archive, memory);
      if (members.some(({ name }) => isTooLong(`${key}/${name}`)))
        throw new S3Error("KeyTooLongError", "A file's name is too long for a key.", { permanent: true });
      const bytes = Buffer.from(JSON.stringify(byName(members.splice(0))));
      // Release the memory, since the directory's readers take their own share and could be waiting for this one.
      memory.shrink(0);
      yield bytes;
    }
    return { body };
  }
  return { key, name: "directory", identity: "", open };
}

/** Adds the archive's key to a permanent error, since a listing may cross many archives. */
function withArchiveKey(key: string, error: unknown): unknown {
  if (!isPermanent(error)) return error;
  return new S3Error(error.code, `The archive ${JSON.stringify(key)} cannot be opened. ${error.message}`, {
    status: error.status,
    permanent: true,
  });
}

async function parseDirectory(directory: OutputObject, { signal }: Scope): Promise<ArchiveMember[]> {
  const memory = new MemoryShare(signal);
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of directory.read()) {
      chunks.push(chunk);
      size += chunk.length;
      await memory.grow(COPIES_IN_PARSING * Math.max(size, directory.size ?? 0));
    }
    return JSON.parse(joinChunks(chunks).toString());
  } finally {
    memory.shrink(0);
  }
}

/**
 * Lists an archive's members. Each has the archive's date and storage class, and an ETag that changes with its ETag.
 */
function lister(members: readonly ArchiveMember[], stored: ListedObject): Catalog["list"] {
  const folder = `${stored.key}/`;
  const shared = withDetails(stored, (name) => !name.startsWith("Checksum"));
  function listed({ name, size }: ArchiveMember): ListedObject {
    return { ...shared, key: folder + name, size, etag: outputEtag(sha256Hex(stored.etag + name)) };
  }
  return async (query) => listSorted(members, folder, query, listed);
}

export class Directories {
  readonly #readers: readonly ArchiveReader[];
  readonly #resolver: OutputResolver;
  readonly #parsed = new LRUCache<string, ArchiveMember[]>({
    max: MAX_KEPT_DIRECTORIES,
    maxSize: MAX_KEPT_MEMBERS,
    sizeCalculation: (members) => members.length + 1,
    ttlAutopurge: true,
  });
  #purgeVersion = 0;

  constructor(
    readers: readonly ArchiveReader[],
    transform: AnyTransform,
    resolverFor: (transform: AnyTransform) => OutputResolver,
  ) {
    this.#readers = readers;
    this.#resolver = resolverFor(partsOf(transform));
  }

  get listingFailures(): OutputResolver["listingFailures"] {
    return this.#resolver.listingFailures;
  }

  /** The reader that the variant of an archive's derivation stands for. */
  readerOf(variant: unknown): ArchiveReader | undefined {
    return this.#readers[variant as number];
  }

  /** Reads the directory of the archive `request.key`, which `decide` has already let the caller read. */
  async open(asked: CoreRequest, reader: ArchiveReader, scope: Scope, options: FindOptions = {}): Promise<OpenArchive> {
    const { source, key, versionId, trace = new Trace() } = asked;
    const archive = await source.head(key, { versionId, signal: scope.signal });
    const variant = this.#readers.indexOf(reader);
    const requestFor = (derivation: Derivation, within: Scope): ReadRequest => {
      const derived = { derivation, variant };
      return { ...asked, member: undefined, derived, scope: within, trace, variant, inspected: undefined };
    };
    const unpacked = async (stored: Input, object: SourceObject, within: Scope): Promise<Input> => {
      if (object.etag !== archive.etag || object.size !== archive.size) throw sourceReplaced();
      const output = await this.#resolver.resolve(requestFor(unpackedArchive(key, reader), within), archive, options);
      return withBytesOf(asDependency(output), stored);
    };
    const members = await this.#directory(requestFor(archiveDirectory(key, reader), scope), archive, options).catch(
      (error) => {
        throw withArchiveKey(key, error);
      },
    );
    return {
      listerOf: (stored) => lister(members, stored),
      member: (name) => ({
        name,
        archive,
        async open(stored, object, within): Promise<Output> {
          const entry = members[positionOf(members, name)];
          if (entry?.name !== name) throw sourceReplaced();
          return reader.open(await unpacked(stored, object, within), entry, within.signal);
        },
      }),
    };
  }

  async #directory(request: ReadRequest, archive: SourceObject, options: FindOptions): Promise<ArchiveMember[]> {
    const name = JSON.stringify([request.source.id, request.key, archive.etag, archive.size, request.variant]);
    const { cache } = this.#resolver;
    const purgeVersion = await cache.purgeVersion();
    if (purgeVersion !== this.#purgeVersion) this.#parsed.clear();
    this.#purgeVersion = purgeVersion;
    const kept = this.#parsed.get(name);
    if (kept) return kept;
    const output = await this.#resolver.resolve(request, archive, options);
    const members = await parseDirectory(output, request.scope);
    // Without an ETag, a changed archive could go unnoticed.
    const mayKeep = archive.etag !== "" && purgeVersion === this.#purgeVersion;
    if (mayKeep) this.#parsed.set(name, members, { ttl: cache.maxAgeMs && timerDelay(cache.maxAgeMs) });
    return members;
  }
}
