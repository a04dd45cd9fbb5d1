import { randomBytes } from "node:crypto";
import type { Annotations } from "./annotations.ts";
import type { Blobs } from "./blobs.ts";
import type { Database } from "./database.ts";
import type { Bucket, NewObject, ObjectContent, ObjectSummary, StoredObject } from "./records.ts";
import { inGrowingBatches, keyAfter } from "./scan.ts";

export const NULL_VERSION = "null";

interface Row {
  sequence: number;
  version_id: string;
  is_latest: number;
  summary: string;
  content: string;
}

const SUMMARY = "SELECT sequence, version_id, is_latest, summary";

function summaryOf({ sequence, version_id, is_latest, summary }: Row): ObjectSummary {
  return { ...JSON.parse(summary), sequence, versionId: version_id, isLatest: is_latest === 1 };
}

/** What is kept as JSON, less the columns that a spread of a stored object brings along. */
function summaryJson(object: Omit<NewObject, keyof ObjectContent> & Partial<StoredObject>): string {
  const { segments, parts, sequence, versionId, isLatest, ...summary } = object;
  return JSON.stringify(summary);
}

/** Every version of every object, delete markers included. */
export class Objects {
  readonly #database: Database;
  readonly #blobs: Blobs;
  readonly #annotations: Annotations;

  constructor(database: Database, blobs: Blobs, annotations: Annotations) {
    this.#database = database;
    this.#blobs = blobs;
    this.#annotations = annotations;
  }

  /** That version, or else the latest. It may be a delete marker. */
  version(bucket: string, key: string, versionId?: string): StoredObject | undefined {
    const sql = `${SUMMARY}, content FROM versions WHERE bucket = ? AND key = ?`;
    const row =
      versionId === undefined
        ? this.#database.get<Row>(`${sql} AND is_latest = 1`, bucket, Buffer.from(key))
        : this.#database.get<Row>(`${sql} AND version_id = ?`, bucket, Buffer.from(key), versionId);
    return row && { ...summaryOf(row), ...JSON.parse(row.content) };
  }

  /** What a plain GET would read. */
  find(bucket: string, key: string): StoredObject | undefined {
    const latest = this.version(bucket, key);
    return latest?.deleteMarker ? undefined : latest;
  }

  /** Makes this the key's latest version, atomically. Unless versioning is enabled, it replaces the null version. */
  put({ name, versioning }: Bucket, object: NewObject): StoredObject {
    const key = Buffer.from(object.key);
    const versionId = versioning === "Enabled" ? randomBytes(16).toString("hex") : NULL_VERSION;
    const { segments, parts } = object;
    return this.#database.transaction(() => {
      this.#blobs.retain(segments);
      const replaced = versionId === NULL_VERSION && this.version(name, object.key, versionId);
      if (replaced) this.remove(name, replaced);
      this.#database.run("UPDATE versions SET is_latest = 0 WHERE bucket = ? AND key = ? AND is_latest = 1", name, key);
      const { sequence } = this.#database.all<Row>(
        "INSERT INTO versions (bucket, key, version_id, is_marker, summary, content) VALUES (?, ?, ?, ?, ?, ?) RETURNING sequence",
        ...[
          name,
          key,
          versionId,
          object.deleteMarker ? 1 : 0,
          summaryJson(object),
          JSON.stringify({ segments, parts }),
        ],
      )[0] as Row;
      if (object.seeded) this.#database.run("INSERT OR IGNORE INTO seeded_keys VALUES (?, ?)", name, key);
      return { ...object, sequence, versionId, isLatest: true };
    });
  }

  /** Changes what describes a version. Call it in the tick that found the version. */
  update(object: ObjectSummary, changes: Partial<Omit<NewObject, "key" | keyof ObjectContent>>): void {
    const summary = summaryJson({ ...object, ...changes });
    this.#database.run("UPDATE versions SET summary = ? WHERE sequence = ?", summary, object.sequence);
  }

  /** Removes a version and its annotations for good. The one before it may become the latest. */
  remove(bucket: string, { key, sequence, isLatest, segments }: StoredObject): void {
    this.#database.transaction(() => {
      this.#annotations.deleteAll(sequence);
      this.#database.run("DELETE FROM versions WHERE sequence = ?", sequence);
      this.#blobs.release(segments);
      const newest = "SELECT sequence FROM versions WHERE bucket = ? AND key = ? ORDER BY sequence DESC LIMIT 1";
      if (isLatest)
        this.#database.run(`UPDATE versions SET is_latest = 1 WHERE sequence = (${newest})`, bucket, Buffer.from(key));
    });
  }

  /** Whether the seed folder ever filled this key, even if it was deleted since. */
  wasSeeded(bucket: string, key: string): boolean {
    return Boolean(
      this.#database.get("SELECT 1 FROM seeded_keys WHERE bucket = ? AND key = ?", bucket, Buffer.from(key)),
    );
  }

  /** Current objects in key order, starting at `from`. */
  scan(bucket: string, from: Buffer): Iterable<ObjectSummary> {
    const sql = `${SUMMARY} FROM versions INDEXED BY current_objects
      WHERE bucket = ? AND key >= ? AND is_latest = 1 AND is_marker = 0 ORDER BY key LIMIT ?`;
    return inGrowingBatches<ObjectSummary>((last, limit) =>
      this.#database.all<Row>(sql, bucket, last ? keyAfter(last.key) : from, limit).map(summaryOf),
    );
  }
}
