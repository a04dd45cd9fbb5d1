import { S3Error } from "../../s3/error.ts";
import type { Database } from "./database.ts";
import type { Bucket, BucketSettings } from "./records.ts";

interface Row {
  name: string;
  created: number;
  settings: string;
}

const bucketOf = ({ name, created, settings }: Row): Bucket => ({ ...JSON.parse(settings), name, created });

export class Buckets {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  list(): Bucket[] {
    return this.#database.all<Row>("SELECT * FROM buckets ORDER BY name").map(bucketOf);
  }

  find(name: string): Bucket | undefined {
    const row = this.#database.get<Row>("SELECT * FROM buckets WHERE name = ?", name);
    return row && bucketOf(row);
  }

  require(name: string): Bucket {
    const bucket = this.find(name);
    if (bucket) return bucket;
    throw new S3Error("NoSuchBucket", "The specified bucket does not exist", { details: { BucketName: name } });
  }

  /** Leaves an existing bucket as it is. */
  create(name: string, settings: BucketSettings = {}): void {
    this.#database.run("INSERT OR IGNORE INTO buckets VALUES (?, ?, ?)", name, Date.now(), JSON.stringify(settings));
  }

  /** A setting that is given as `undefined` is removed. */
  update(bucket: string, changes: BucketSettings): void {
    const { name, created, ...settings } = { ...this.require(bucket), ...changes };
    this.#database.run("UPDATE buckets SET settings = ? WHERE name = ?", JSON.stringify(settings), name);
  }

  delete(name: string): void {
    if (this.#database.get("SELECT 1 FROM versions WHERE bucket = ? LIMIT 1", name))
      throw new S3Error("BucketNotEmpty", "The bucket you tried to delete is not empty", {
        status: 409,
        details: { BucketName: name },
      });
    this.#database.transaction(() => {
      this.#database.run("DELETE FROM seeded_keys WHERE bucket = ?", name);
      this.#database.run("DELETE FROM buckets WHERE name = ?", name);
    });
  }
}
