import { S3Error } from "../../s3/error.ts";
import type { Database } from "./database.ts";

export interface Bucket {
  name: string;
  created: number;
}

export class Buckets {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  list(): Bucket[] {
    return this.#database.all("SELECT name, created FROM buckets ORDER BY name");
  }

  require(name: string): Bucket {
    const bucket = this.#database.get<Bucket>("SELECT name, created FROM buckets WHERE name = ?", name);
    if (bucket) return bucket;
    throw new S3Error("NoSuchBucket", "The specified bucket does not exist", { details: { BucketName: name } });
  }

  /** Leaves an existing bucket as it is. */
  create(name: string): void {
    this.#database.run("INSERT OR IGNORE INTO buckets VALUES (?, ?)", name, Date.now());
  }

  delete(name: string): void {
    if (this.#database.get("SELECT 1 FROM versions WHERE bucket = ? LIMIT 1", name))
      throw new S3Error("BucketNotEmpty", "The bucket you tried to delete is not empty", { status: 409 });
    this.#database.transaction(() => {
      this.#database.run("DELETE FROM seeded_keys WHERE bucket = ?", name);
      this.#database.run("DELETE FROM buckets WHERE name = ?", name);
    });
  }
}
