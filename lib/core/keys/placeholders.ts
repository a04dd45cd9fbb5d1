// What a listing shows in an archive or a derived folder that cannot be opened. Reading a placeholder gives the cause.
// A reader with a glob fetches only the names that match it, so there is a placeholder for each likely suffix.
import { compareKeys } from "../../s3/keys.ts";
import type { ListedObject } from "../../s3/listing.ts";
import { UNREADABLE } from "../list-entry.ts";
import type { Address, ShownObject } from "./key-space.ts";

const TABLE_SUFFIXES = [".avro", ".csv", ".json", ".jsonl", ".ndjson", ".parquet", ".tsv"];
/** The suffix before an archive's own, such as the `.log` of `app.log.tar.gz/`. */
const INNER_SUFFIX = /(?!\.tar\b)(\.[a-z]\w{0,9})(?:\.tar)?\.\w+\/$/i;

/** The placeholders in `folder` that come after the key `after`, in order. */
export function placeholdersIn(
  folder: string,
  after: string,
  shared: Pick<ListedObject, "lastModified" | "details"> & { address: Address },
): ShownObject[] {
  const suffixes = new Set([...TABLE_SUFFIXES, ...(INNER_SUFFIX.exec(folder)?.slice(1) ?? [])]);
  return [...suffixes]
    .map((suffix) => `${folder}unreadable${suffix}`)
    .filter((key) => compareKeys(key, after) > 0)
    .sort(compareKeys)
    .map((key) => ({ ...shared, ...UNREADABLE, kind: "object", key, isPlaceholder: true }));
}
