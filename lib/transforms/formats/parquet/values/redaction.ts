// The rules that Parquet and Avro share under a text plan: for values that are bytes, and for a map's keys.
import { type Field, isNamedByUser } from "../../../model/fields.ts";

/** The signatures of gzip, zstd, ZIP, PDF, PNG and JPEG, in hex, and more bytes than a hash has. */
const OPAQUE_FILE = /^(?=.{66})(?:1f8b08|28b52ffd|504b0304|25504446|89504e47|ffd8ff)/;
export const OPAQUE_START_BYTES = 33;

/** Whether the bytes are a compressed file or an image, whose text cannot be searched. */
export function isOpaqueFile(bytes: Buffer): boolean {
  return OPAQUE_FILE.test(bytes.toString("hex", 0, OPAQUE_START_BYTES));
}

/** The text in bytes, in UTF-16 or any encoding that agrees with ASCII. A field that the user names gives them as hex. */
export function textInBytes(bytes: Buffer, field: Field): string {
  if (isNamedByUser(field)) return bytes.toString("hex");
  return bytes
    .toString("latin1")
    .replaceAll("\0", "")
    .replace(/\p{Cc}+/gu, " ");
}

/**
 * Returns a function that numbers a name if it is taken, or was given before. Engines refuse a map or an object with a
 * repeated key, so a second `[EMAIL]` becomes `[EMAIL]_2`.
 */
export function uniqueNames(taken: readonly string[] = []): (name: string) => string {
  const uses = new Map(taken.map((name) => [name, 1]));
  return (name) => {
    let unique = name;
    for (let use = uses.get(name) ?? 0; uses.has(unique); uses.set(name, use)) unique = `${name}_${++use}`;
    uses.set(unique, 1);
    return unique;
  };
}
