import type { Checksum } from "../../s3/checksums.ts";
import type { ChecksumType } from "../../s3/multipart-checksums.ts";
import type { Blobs, Segment } from "./blobs.ts";
import type { Database } from "./database.ts";
import { inGrowingBatches, keyAfter } from "./scan.ts";

/** What a listing needs. */
export interface ObjectSummary {
  key: string;
  size: number;
  etag: string;
  modified: number;
  checksum?: (Checksum & { type: ChecksumType }) | undefined;
  /** It came from the seed folder, and nobody has replaced it. */
  seeded?: boolean;
}

export interface ObjectPart {
  number: number;
  size: number;
  checksum: Checksum;
}

export interface StoredObject extends ObjectSummary {
  /** Descriptive headers and user metadata, ready to send. */
  headers: Record<string, string>;
  segments: Segment[];
  /** Only after a multipart upload. */
  parts?: ObjectPart[] | undefined;
}

const CURRENT = "bucket = ? AND key = ? AND is_current = 1";

export class Objects {
  readonly #database: Database;
  readonly #blobs: Blobs;

  constructor(database: Database, blobs: Blobs) {
    this.#database = database;
    this.#blobs = blobs;
  }

  find(bucket: string, key: string): StoredObject | undefined {
    const sql = `SELECT summary, content FROM versions WHERE ${CURRENT}`;
    const row = this.#database.get<{ summary: string; content: string }>(sql, bucket, Buffer.from(key));
    return row && { ...JSON.parse(row.summary), ...JSON.parse(row.content) };
  }

  /** Replaces whatever the key held, atomically. */
  put(bucket: string, { headers, segments, parts, ...summary }: StoredObject): void {
    const key = Buffer.from(summary.key);
    this.#database.transaction(() => {
      this.#blobs.retain(segments);
      this.delete(bucket, summary.key);
      const sql = "INSERT INTO versions (bucket, key, summary, content) VALUES (?, ?, ?, ?)";
      this.#database.run(sql, bucket, key, JSON.stringify(summary), JSON.stringify({ headers, segments, parts }));
      if (summary.seeded) this.#database.run("INSERT OR IGNORE INTO seeded_keys VALUES (?, ?)", bucket, key);
    });
  }

  delete(bucket: string, key: string): void {
    const object = this.find(bucket, key);
    if (!object) return;
    this.#database.transaction(() => {
      this.#database.run(`DELETE FROM versions WHERE ${CURRENT}`, bucket, Buffer.from(key));
      this.#blobs.release(object.segments);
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
    const sql = "SELECT summary FROM versions WHERE bucket = ? AND key >= ? AND is_current = 1 ORDER BY key LIMIT ?";
    return inGrowingBatches<ObjectSummary>((last, limit) =>
      this.#database
        .all<{ summary: string }>(sql, bucket, last ? keyAfter(last.key) : from, limit)
        .map((row) => JSON.parse(row.summary)),
    );
  }
}
