import { randomBytes } from "node:crypto";
import type { Checksum, ChecksumAlgorithm } from "../../s3/checksums.ts";
import { S3Error } from "../../s3/error.ts";
import type { ChecksumType } from "../../s3/multipart-checksums.ts";
import type { Blobs, Segment } from "./blobs.ts";
import type { Database } from "./database.ts";
import type { ObjectPart, ObjectSettings } from "./records.ts";
import { inGrowingBatches } from "./scan.ts";

export interface Upload {
  /** Sorts by the time it began. */
  id: string;
  key: string;
  initiated: number;
  settings: ObjectSettings;
  checksum: { algorithm: ChecksumAlgorithm; type: ChecksumType } | undefined;
}

export interface UploadedPart extends ObjectPart {
  etag: string;
  modified: number;
  segments: Segment[];
  /** In the algorithm that the object will have, if the part was sent with another. */
  objectChecksum?: Checksum | undefined;
}

/** Multipart uploads that are under way. */
export class Uploads {
  readonly #database: Database;
  readonly #blobs: Blobs;
  #created = 0;

  constructor(database: Database, blobs: Blobs) {
    this.#database = database;
    this.#blobs = blobs;
  }

  create(bucket: string, fields: Omit<Upload, "id" | "initiated">): Upload {
    const initiated = Date.now();
    // The count orders uploads that began in the same millisecond.
    const order = [initiated, this.#created++].map((number) => number.toString(16).padStart(12, "0"));
    const id = order.join("") + randomBytes(12).toString("hex");
    const upload = { ...fields, id, initiated };
    this.#database.run(
      "INSERT INTO uploads VALUES (?, ?, ?, ?)",
      id,
      bucket,
      Buffer.from(upload.key),
      JSON.stringify(upload),
    );
    return upload;
  }

  find(bucket: string, key: string, id: string): Upload | undefined {
    const sql = "SELECT record FROM uploads WHERE id = ? AND bucket = ? AND key = ?";
    return this.#records<Upload>(sql, id, bucket, Buffer.from(key))[0];
  }

  require(bucket: string, key: string, id: string): Upload {
    const upload = this.find(bucket, key, id);
    if (upload) return upload;
    throw new S3Error("NoSuchUpload", "The specified upload does not exist. It may have been aborted or completed.", {
      details: { UploadId: id },
    });
  }

  putPart({ id }: Upload, part: UploadedPart): void {
    const [replaced] = this.#records<UploadedPart>(
      "SELECT record FROM parts WHERE upload = ? AND number = ?",
      id,
      part.number,
    );
    this.#database.transaction(() => {
      this.#blobs.retain(part.segments);
      this.#database.run("INSERT OR REPLACE INTO parts VALUES (?, ?, ?)", id, part.number, JSON.stringify(part));
      this.#blobs.release(replaced?.segments ?? []);
    });
  }

  /** Parts in order, after the number `after`. */
  parts({ id }: Upload, after: number = 0, limit: number = 10_000): UploadedPart[] {
    return this.#records(
      "SELECT record FROM parts WHERE upload = ? AND number > ? ORDER BY number LIMIT ?",
      id,
      after,
      limit,
    );
  }

  delete(upload: Upload): void {
    this.#database.transaction(() => {
      this.#blobs.release(this.parts(upload).flatMap((part) => part.segments));
      this.#database.run("DELETE FROM parts WHERE upload = ?", upload.id);
      this.#database.run("DELETE FROM uploads WHERE id = ?", upload.id);
    });
  }

  /** Uploads by key and then id, starting at the key `from`, of whose uploads only those after `afterId`. */
  scan(bucket: string, from: Buffer, afterId: string = ""): Iterable<Upload> {
    const sql = "SELECT record FROM uploads WHERE bucket = ? AND (key, id) > (?, ?) ORDER BY key, id LIMIT ?";
    return inGrowingBatches<Upload>((last, limit) =>
      this.#records(sql, bucket, last ? Buffer.from(last.key) : from, last?.id ?? afterId, limit),
    );
  }

  #records<Row>(...query: Parameters<Database["all"]>): Row[] {
    return this.#database.all<{ record: string }>(...query).map((row) => JSON.parse(row.record));
  }
}
