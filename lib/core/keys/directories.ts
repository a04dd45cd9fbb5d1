// Archives as the core opens them. An archive's directory is an output of its own, and so is the plain tar inside a
// compressed one. The resolver makes each once, shares it and caches it, and members are then ranges of the archive.
import { LRUCache } from "lru-cache";
import type { ArchiveMember, ArchiveReader } from "../../api/archive.ts";
import type { AnyTransform, Input, Output } from "../../api/transform.ts";
import { type Bytes, collect } from "../../bytes/bytes.ts";
import { sourceReplaced } from "../../s3/client/responses.ts";
import { S3Error } from "../../s3/error.ts";
import { isTooLong } from "../../s3/keys.ts";
import { type ListedObject, withDetails } from "../../s3/listing.ts";
import { sha256Hex } from "../../s3/sigv4.ts";
import { outputEtag } from "../output/identity.ts";
import type { OutputResolver } from "../output/resolver.ts";
import { type CoreRequest, type ReadRequest, Trace } from "../request.ts";
import type { Scope } from "../scope.ts";
import type { SourceObject } from "../source.ts";
import type { Catalog } from "./family.ts";
import type { StoredMember } from "./key-space.ts";
import { byName, listSorted, positionOf } from "./sorted-names.ts";

/** Of all the directories that are kept parsed. */
const MAX_KEPT_MEMBERS = 500_000;

/** The variant of the transform that makes an archive's parts. */
interface Part {
  part: "unpacked" | "directory";
  reader: number;
}

export interface OpenArchive {
  /** Its keys are whole paths, the archive's own key included. */
  list: Catalog["list"];
  member(path: string): StoredMember;
}

function partsOf(readers: readonly ArchiveReader[], { settings }: AnyTransform): AnyTransform {
  return {
    name: "archive parts",
    settings: { archivePartsOf: settings },
    open(input, context): Output | Promise<Output> {
      const { part, reader: index } = context.variant as Part;
      const reader = readers[index] as ArchiveReader;
      async function* directory(): Bytes {
        const members = await reader.members(input);
        if (members.some(({ name }) => isTooLong(`${input.key}/${name}`)))
          throw new S3Error("KeyTooLongError", "A file's name is too long for a key.", { permanent: true });
        yield Buffer.from(JSON.stringify(byName(members)));
      }
      return part === "unpacked" ? reader.unpack(input, context) : { body: directory };
    },
  };
}

/** A listing may cross many archives, so its error says which one is at fault. */
function blaming(key: string, error: unknown): unknown {
  if (!(error instanceof S3Error) || !error.permanent) return error;
  return new S3Error(error.code, `The archive ${JSON.stringify(key)} cannot be opened. ${error.message}`, {
    status: error.status,
    permanent: true,
  });
}

export class Directories {
  readonly #readers: readonly ArchiveReader[];
  readonly #resolver: OutputResolver;
  readonly #parsed = new LRUCache<string, ArchiveMember[]>({
    maxSize: MAX_KEPT_MEMBERS,
    sizeCalculation: (members) => members.length + 1,
  });

  constructor(
    readers: readonly ArchiveReader[],
    transform: AnyTransform,
    resolverFor: (transform: AnyTransform) => OutputResolver,
  ) {
    this.#readers = readers;
    this.#resolver = resolverFor(partsOf(readers, transform));
  }

  /** Only for a caller whom `decide` lets read the archive. */
  async open(asked: CoreRequest, stored: ListedObject, reader: ArchiveReader, scope: Scope): Promise<OpenArchive> {
    const { source, versionId, trace = new Trace() } = asked;
    const { key } = stored;
    const folder = `${key}/`;
    const archive = await source.head(key, { versionId, signal: scope.signal });
    const requestFor = (part: Part["part"], within: Scope): ReadRequest => {
      const variant: Part = { part, reader: this.#readers.indexOf(reader) };
      return { ...asked, key, scope: within, trace, variant, inspected: undefined };
    };
    const unpacked = (input: Input, object: SourceObject, within: Scope): Promise<Input> => {
      if (object.etag !== archive.etag || object.size !== archive.size) throw sourceReplaced();
      return this.#unpacked(requestFor("unpacked", within), archive, input);
    };
    const request = { ...requestFor("directory", scope), member: { name: "", open: unpacked } };
    const members = await this.#directory(request, archive).catch((error) => {
      throw blaming(key, error);
    });
    const shared = withDetails(stored, (name) => !name.startsWith("Checksum"));
    const listed = ({ name, size }: ArchiveMember): ListedObject => {
      return { ...shared, key: folder + name, size, etag: outputEtag(sha256Hex(archive.etag + name)) };
    };
    return {
      list: async (query) => listSorted(members, folder, query, listed),
      member(path: string): StoredMember {
        const name = path.slice(folder.length);
        const entry = (): ArchiveMember => members[positionOf(members, name)] as ArchiveMember;
        const open: StoredMember["open"] = async (input, object, within) =>
          reader.open(await unpacked(input, object, within), entry(), within.signal);
        return { name, archive, open };
      },
    };
  }

  async #directory(request: ReadRequest, archive: SourceObject): Promise<ArchiveMember[]> {
    const name = JSON.stringify([request.source.id, request.key, archive.etag, archive.size, request.variant]);
    const kept = this.#parsed.get(name);
    if (kept) return kept;
    const output = await this.#resolver.resolve(request, archive);
    const members: ArchiveMember[] = JSON.parse((await collect(output.read())).toString());
    if (archive.etag !== "") this.#parsed.set(name, members);
    return members;
  }

  async #unpacked(request: ReadRequest, archive: SourceObject, stored: Input): Promise<Input> {
    const output = await this.#resolver.resolve(request, archive);
    if (output.untouched) return stored;
    async function* range(start: number, end: number): Bytes {
      const span = { start, end: Math.min(end, await output.measure()) };
      if (span.start < span.end) yield* output.read(span);
    }
    return {
      ...stored,
      size: undefined,
      body: () => output.read(),
      peek: (length) => collect(range(0, length)),
      range,
      measure: () => output.measure(),
    };
  }
}
