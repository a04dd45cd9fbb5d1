import type { Checksum } from "../../s3/checksums.ts";
import type { Blobs, Segment } from "./blobs.ts";
import type { Database } from "./database.ts";

export interface Annotation {
  name: string;
  etag: string;
  modified: number;
  checksum: Checksum;
  segment: Segment;
}

/** The annotations of each object version, which is named by its `sequence`. */
export class Annotations {
  readonly #database: Database;
  readonly #blobs: Blobs;

  constructor(database: Database, blobs: Blobs) {
    this.#database = database;
    this.#blobs = blobs;
  }

  find(version: number, name: string): Annotation | undefined {
    return this.#records("version = ? AND name = ?", version, name)[0];
  }

  /** In order of name, starting at `from`. */
  list(version: number, from: string = "", limit: number = -1): Annotation[] {
    return this.#records("version = ? AND name >= ? ORDER BY name LIMIT ?", version, from, limit);
  }

  count(version: number): number {
    const sql = "SELECT count(*) AS count FROM annotations WHERE version = ?";
    return this.#database.get<{ count: number }>(sql, version)?.count ?? 0;
  }

  put(version: number, annotation: Annotation): void {
    this.#database.transaction(() => {
      this.#blobs.retain([annotation.segment]);
      this.delete(version, annotation.name);
      this.#database.run(
        "INSERT INTO annotations VALUES (?, ?, ?)",
        version,
        annotation.name,
        JSON.stringify(annotation),
      );
    });
  }

  delete(version: number, name: string): void {
    const annotation = this.find(version, name);
    if (!annotation) return;
    this.#database.transaction(() => {
      this.#database.run("DELETE FROM annotations WHERE version = ? AND name = ?", version, name);
      this.#blobs.release([annotation.segment]);
    });
  }

  deleteAll(version: number): void {
    for (const { name } of this.list(version)) this.delete(version, name);
  }

  #records(where: string, ...values: (string | number)[]): Annotation[] {
    const rows = this.#database.all<{ record: string }>(`SELECT record FROM annotations WHERE ${where}`, ...values);
    return rows.map(({ record }) => JSON.parse(record));
  }
}
