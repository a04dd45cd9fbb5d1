// The objects of a served Iceberg table. Metadata files keep their names. The others are found by reading snapshots,
// the newest first, until the name turns up.

import { gzipSync } from "node:zlib";
import type { Bucket, Derivation, DerivationContext, StoredEntry } from "../../../../api/derivation.ts";
import type { Output } from "../../../../api/transform.ts";
import { mapLimited, Semaphore } from "../../../../bytes/semaphore.ts";
import { S3Error } from "../../../../s3/error.ts";
import { cellText, jsonText } from "../../../formats/json/values.ts";
import type { Tree } from "../../../model/values.ts";
import { dataFileDerivation } from "../data-file.ts";
import {
  checkCount,
  damaged,
  digest,
  listFolder,
  MAX_FILES,
  missingFile,
  NO_TABLE,
  readOnce,
  type ServedTable,
  type Stored,
  type TableSetup,
  unsupported,
  wholeOutput,
} from "../served-table.ts";
import { TableMask } from "../table-mask.ts";
import { DeleteIndex, type Entry } from "./deletes.ts";
import { CONTENT, holdsData, readManifest, readManifestList, STATUS, writeManifestList } from "./manifests.ts";
import { METADATA_FOLDER, metadataFiles, readMetadata, storedKey, type TableMetadata } from "./metadata.ts";
import { partitionTest, partitionValues, ServedManifest, type Serving } from "./served-manifest.ts";
import { manifestListName, servedMetadata } from "./served-metadata.ts";

const VERSION_HINT = `${METADATA_FOLDER}version-hint.text`;
/** As many as Iceberg itself remembers by default. */
const MAX_METADATA_FILES = 100;
const MANIFEST_LIST = /^metadata\/snap-(-?\d+)-[\da-f]{32}\.avro$/;
const FROM_MANIFESTS = /^(?:data\/[\da-f]{32}\.parquet|metadata\/[\da-f]{32}-m0\.avro)$/;
const READS_AT_ONCE = 8;
const READERS = { list: readManifestList, manifest: readManifest };

interface Snapshot {
  id: string;
  stored: Stored;
  metadata: TableMetadata;
  /** That of its manifest list. */
  key: string | undefined;
}

export class IcebergTable implements ServedTable {
  readonly #serving: Serving;
  readonly #folder: string;
  readonly #newest: TableMetadata;
  /** By name, the newest first. */
  readonly #metadataFiles: ReadonlyMap<string, StoredEntry>;
  readonly #etags: ReadonlyMap<string, string>;
  /** The snapshots of the metadata files that were read so far, the newest first. */
  readonly #snapshots = new Map<string, Snapshot>();
  readonly #unreadFiles: StoredEntry[];
  /** By name, whether a metadata file is this table's, and not that of an earlier table in the same folder. */
  readonly #isOwn = new Map<string, boolean>();
  readonly #indexed = new Set<Snapshot>();
  /** By stored manifest and the snapshot's delete manifests. */
  readonly #manifests = new Map<string, ServedManifest>();
  /** The manifests and data files that were found so far. */
  readonly #found = new Map<string, Derivation>();
  readonly #turns = new Semaphore(1);
  #names: string[] | undefined;

  static list(folder: string, bucket: Bucket): Promise<StoredEntry[]> {
    return listFolder(bucket, folder + METADATA_FOLDER);
  }

  static async load(
    setup: TableSetup,
    entries: readonly StoredEntry[],
    { bucket }: DerivationContext,
  ): Promise<ServedTable> {
    const files = metadataFiles(entries).slice(0, MAX_METADATA_FILES);
    if (!files[0]) return NO_TABLE;
    const { location } = setup;
    if (!location)
      throw new S3Error(
        "InvalidRequest",
        "This Iceberg table needs its location in the policy, since the access point's name is not known.",
      );
    const newest = await readMetadata(files[0], bucket);
    const mask = await TableMask.of(setup, newest.schemas.get(newest.currentSchemaId) ?? [], [
      ...newest.schemas.values(),
    ]);
    return new IcebergTable(
      { mask, location, identity: digest(newest.uuid, mask.identity, location) },
      newest,
      files,
      entries,
    );
  }

  private constructor(
    serving: Serving,
    newest: TableMetadata,
    files: readonly StoredEntry[],
    entries: readonly StoredEntry[],
  ) {
    this.#serving = serving;
    this.#folder = serving.mask.setup.folder;
    this.#newest = newest;
    this.#metadataFiles = new Map(files.map((file) => [file.key.slice(this.#folder.length), file]));
    this.#etags = new Map(entries.map(({ key, etag }) => [key, etag]));
    this.#unreadFiles = files.slice(1);
    this.#addSnapshots(files[0] as StoredEntry, newest);
  }

  get fileCount(): number {
    return this.#found.size + this.#etags.size;
  }

  async isCurrentFor(name: string): Promise<boolean> {
    return this.#found.has(name) || this.#listNamed(name) !== undefined;
  }

  async names(_: string, context: DerivationContext): Promise<readonly string[]> {
    if (this.#names) return this.#names;
    await this.#search(() => false, true, context);
    const lists = [...this.#snapshots.keys()].map((id) => manifestListName(id, this.#serving));
    this.#names = [VERSION_HINT, ...this.#metadataFiles.keys(), ...lists, ...this.#found.keys()].sort();
    return this.#names;
  }

  async find(name: string, context: DerivationContext): Promise<Derivation | undefined> {
    if (name === VERSION_HINT) return this.#versionHint();
    const file = this.#metadataFiles.get(name);
    if (file) {
      if (!this.#isOwn.has(name))
        this.#isOwn.set(name, (await readMetadata(file, context.bucket)).uuid === this.#newest.uuid);
      return this.#isOwn.get(name) ? this.#metadataFile(name, file) : undefined;
    }
    if (MANIFEST_LIST.test(name)) {
      await this.#search(() => this.#listNamed(name) !== undefined, false, context);
      const snapshot = this.#listNamed(name);
      return snapshot && this.#manifestList(name, snapshot);
    }
    if (FROM_MANIFESTS.test(name)) await this.#search(() => this.#found.has(name), true, context);
    return this.#found.get(name);
  }

  #listNamed(name: string): Snapshot | undefined {
    const snapshot = this.#snapshots.get(MANIFEST_LIST.exec(name)?.[1] ?? "");
    return snapshot && manifestListName(snapshot.id, this.#serving) === name ? snapshot : undefined;
  }

  #addSnapshots(file: StoredEntry, metadata: TableMetadata): void {
    const isOwn = metadata.uuid === this.#newest.uuid;
    this.#isOwn.set(file.key.slice(this.#folder.length), isOwn);
    for (const [id, stored] of isOwn ? [...metadata.snapshots].reverse() : []) {
      if (metadata === this.#newest && stored["manifest-list"] === undefined)
        throw unsupported("snapshots without a manifest list");
      const key = storedKey(this.#folder, metadata.location, stored["manifest-list"]);
      if (metadata === this.#newest && !key) throw unsupported("files outside its location");
      const hasExpired = metadata !== this.#newest && !this.#etags.has(key ?? "");
      if (!this.#snapshots.has(id) && !hasExpired) this.#snapshots.set(id, { id, stored, metadata, key });
    }
  }

  /** Reads older metadata files, and with `readsManifests` each snapshot too, until `isDone` holds or none is left. */
  async #search(isDone: () => boolean, readsManifests: boolean, { bucket, signal }: DerivationContext): Promise<void> {
    if (isDone()) return;
    await this.#turns.run(async () => {
      while (!isDone()) {
        for (const snapshot of readsManifests ? this.#snapshots.values() : []) {
          if (this.#indexed.has(snapshot)) continue;
          // A snapshot that is refused or gone has no files. Its manifest list says why.
          await this.#manifestsOf(snapshot, bucket).catch((error) => {
            if (!(error instanceof S3Error && (error.permanent || error.code === "NoSuchKey"))) throw error;
          });
          this.#indexed.add(snapshot);
          if (isDone()) return;
        }
        const [file] = this.#unreadFiles;
        if (!file) return;
        this.#addSnapshots(file, await readMetadata(file, bucket));
        this.#unreadFiles.shift();
      }
    }, signal);
  }

  #read(key: string | undefined, kind: keyof typeof READERS, bucket: Bucket): Promise<Stored[]> {
    if (!key) throw unsupported("files outside its location");
    const state = { key: `${kind} ${key}`, etag: this.#etags.get(key) ?? "" };
    return readOnce(bucket, state, () => READERS[kind](bucket.read(key)));
  }

  async #entriesOf(listed: Stored, { location, specs }: TableMetadata, bucket: Bucket): Promise<Entry[]> {
    const spec = specs.get(listed.partition_spec_id);
    if (!spec) throw damaged("a manifest has an unknown partition spec");
    const isPartitioned = spec.some(({ transform }) => transform !== "void");
    const records = await this.#read(storedKey(this.#folder, location, listed.manifest_path), "manifest", bucket);
    const fitsSpec = partitionTest(spec, this.#serving.mask);
    return records
      .filter(({ status }) => status !== STATUS.deleted)
      .map((stored) => {
        const file = stored.data_file;
        const values = stored.partitionFields && partitionValues({ stored, file });
        if (!values || !fitsSpec(values) || holdsData(file) !== holdsData(listed))
          throw damaged("a manifest does not match its list");
        const partition = isPartitioned ? jsonText([listed.partition_spec_id, values]) : undefined;
        const sequence = BigInt(stored.sequence_number ?? listed.sequence_number ?? 0);
        return { stored, file, key: storedKey(this.#folder, location, file.file_path), sequence, partition };
      });
  }

  /** Those in which the role has files. */
  async #manifestsOf({ key, metadata }: Snapshot, bucket: Bucket): Promise<ServedManifest[]> {
    const all = await this.#read(key, "list", bucket);
    const ofDeletes = all.filter((listed) => !holdsData(listed));
    const deletesId = digest(ofDeletes.map((listed) => [listed.manifest_path, listed.sequence_number]));
    const idOf = (listed: Stored): string => `${listed.manifest_path} ${listed.sequence_number} ${deletesId}`;
    const fresh = all.filter((listed) => holdsData(listed) && !this.#manifests.has(idOf(listed)));
    const entriesOf = (listed: Stored): Promise<Entry[]> => this.#entriesOf(listed, metadata, bucket);
    const deletes = new DeleteIndex(
      fresh.length > 0 ? (await mapLimited(ofDeletes, READS_AT_ONCE, entriesOf)).flat() : [],
    );
    await mapLimited(fresh, READS_AT_ONCE, async (listed) => {
      const entries = await entriesOf(listed);
      const stored = storedKey(this.#folder, metadata.location, listed.manifest_path) as string;
      const spec = metadata.specs.get(listed.partition_spec_id) ?? [];
      this.#manifests.set(
        idOf(listed),
        this.#register(new ServedManifest(this.#serving, stored, listed, spec, entries, deletes)),
      );
    });
    return all.flatMap((listed) => this.#manifests.get(idOf(listed)) ?? []).filter(({ files }) => files.length > 0);
  }

  /** Gives the one that is already known under this name, if there is one. */
  #register(manifest: ServedManifest): ServedManifest {
    if (manifest.files.length === 0 || this.#found.has(manifest.name))
      return (this.#found.get(manifest.name) as ServedManifest) ?? manifest;
    checkCount(this.#found.size + manifest.files.length, MAX_FILES, "files in its snapshots");
    this.#found.set(manifest.name, manifest);
    for (const file of manifest.files)
      if (file.key && !this.#found.has(file.name))
        this.#found.set(file.name, dataFileDerivation(file, this.#serving.mask));
    return manifest;
  }

  #versionHint(): Derivation {
    const [name, { key }] = [...this.#metadataFiles][0] as [string, StoredEntry];
    const fileName = name.slice(METADATA_FOLDER.length);
    const hint = /^v(\d+)\./.exec(fileName)?.[1] ?? fileName.replace(/\.metadata\.json$/, "");
    return { key, name: VERSION_HINT, identity: "", open: () => wholeOutput(Buffer.from(hint), "text/plain") };
  }

  #metadataFile(name: string, file: StoredEntry): Derivation {
    const open = async (_: unknown, { bucket }: DerivationContext): Promise<Output> => {
      const json = Buffer.from(jsonText(servedMetadata(await readMetadata(file, bucket), this.#serving)));
      return name.includes(".gz")
        ? wholeOutput(gzipSync(json), "application/gzip")
        : wholeOutput(json, "application/json");
    };
    return { key: file.key, name, identity: this.#serving.identity, open };
  }

  #manifestList(name: string, snapshot: Snapshot): Derivation {
    const open = async (_: unknown, context: DerivationContext): Promise<Output> => {
      const manifests = await this.#manifestsOf(snapshot, context.bucket);
      const atOnce = manifests.every(({ files }) => files.length <= 2) ? READS_AT_ONCE : 2;
      const listed = await mapLimited(manifests, atOnce, (manifest) => this.#listEntry(manifest, context));
      const metadata = {
        "snapshot-id": snapshot.id,
        "parent-snapshot-id": cellText(snapshot.stored["parent-snapshot-id"]).replace(/^(?!-?\d+$).*/s, "null"),
        "sequence-number": String(Number(snapshot.stored["sequence-number"] ?? 0)),
      };
      return wholeOutput(await writeManifestList(listed.flat(), metadata), "application/avro");
    };
    return { key: snapshot.key as string, name, identity: "", open };
  }

  /** A manifest in which no row is left is not listed. */
  async #listEntry(manifest: ServedManifest, context: DerivationContext): Promise<Tree[]> {
    const output = await context.dependency(manifest);
    if (!output) throw missingFile();
    const entries = await readManifest(output.body());
    const counts = Object.entries(STATUS).flatMap(([name, wanted]) => {
      const own = entries.filter(({ status }) => status === wanted);
      const rows = own.reduce((sum, entry) => sum + Number(entry.data_file.record_count), 0);
      return [
        [`${name}_files_count`, own.length],
        [`${name}_rows_count`, rows],
      ];
    });
    const { partition_spec_id, sequence_number, added_snapshot_id } = manifest.listed;
    const listed = {
      manifest_path: `${this.#serving.location}/${manifest.name}`,
      manifest_length: await output.measure(),
      partition_spec_id,
      content: CONTENT.data,
      sequence_number: sequence_number ?? 0,
      min_sequence_number: entries.reduce(
        (least, entry) => Math.min(least, Number(entry.sequence_number)),
        Number(sequence_number ?? 0),
      ),
      added_snapshot_id: added_snapshot_id ?? 0,
      ...Object.fromEntries(counts),
    };
    return entries.length > 0 ? [listed] : [];
  }
}
