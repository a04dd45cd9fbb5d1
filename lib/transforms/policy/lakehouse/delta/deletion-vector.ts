// Finds a Delta deletion vector: inline in its action, or in a file that is named by a UUID.
import type { DataFile } from "../data-file.ts";
import {
  checkCount,
  damaged,
  keyBelow,
  MAX_METADATA_BYTES,
  readWhole,
  type Stored,
  unsupported,
} from "../served-table.ts";

const Z85 = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#";
const ENCODED_UUID_LENGTH = 20;

function decodeZ85(text: string): Buffer {
  const bytes = Buffer.alloc(Math.ceil(text.length / 5) * 4);
  for (let at = 0; at < text.length; at += 5) {
    const digits = [0, 1, 2, 3, 4].map((step) => Z85.indexOf(text[at + step] ?? " "));
    const value = digits.reduce((sum, digit) => sum * 85 + digit, 0);
    if (digits.includes(-1) || value >= 2 ** 32) throw damaged("a deletion vector is not valid Z85");
    bytes.writeUInt32BE(value, (at / 5) * 4);
  }
  return bytes;
}

/** With the path, it tells one version of a file from another. */
export function vectorId(vector: Stored): string {
  return vector ? `${vector.storageType}${vector.pathOrInlineDv}@${vector.offset ?? ""}` : "";
}

/** `undefined` for an inline one. */
export function vectorKey(folder: string, { storageType, pathOrInlineDv: text }: Stored): string | undefined {
  if (storageType === "i") return undefined;
  const hex = storageType === "u" ? decodeZ85(text.slice(-ENCODED_UUID_LENGTH)).toString("hex") : "";
  const name = `deletion_vector_${hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-")}.bin`;
  const key = hex && keyBelow(folder, [text.slice(0, -ENCODED_UUID_LENGTH), name].filter(Boolean).join("/"));
  if (!key) throw unsupported("deletion vectors at absolute paths");
  return key;
}

export function deletesOf(folder: string, vector: Stored): DataFile["deletes"] {
  if (!vector) return undefined;
  const key = vectorKey(folder, vector);
  // The file starts with its version, in one byte.
  const [start, size, cardinality] = [
    Number(vector.offset ?? 1),
    Number(vector.sizeInBytes),
    Number(vector.cardinality),
  ];
  return {
    identity: vectorId(vector),
    async mark(rows, _, { bucket }) {
      if (!(start >= 0 && size > 0)) throw damaged("a deletion vector's place is invalid");
      checkCount(size, MAX_METADATA_BYTES, "bytes in a deletion vector");
      if (key) rows.addStoredVector(await readWhole(bucket.read(key, { start, end: start + size + 8 })), cardinality);
      else rows.addVector(decodeZ85(vector.pathOrInlineDv).subarray(0, size), cardinality);
    },
  };
}
