// Our own reader of the central directory, with node:zlib for deflate. `yauzl`, the best library for ranged reads,
// makes two reads for each entry, never checks the CRC, refuses leading or trailing bytes, garbles UTF-8 names
// that lack their flag and has no deflate64. This takes three ranges at most (the tail, the directory and the
// entry), and one for a small archive.

import type { Input } from "../../../../api/transform.ts";
import type { Bytes } from "../../../../bytes/bytes.ts";
import type { DecodeLimits } from "../../codec.ts";
import { openArchive } from "./archive.ts";
import { findNamedEntry, findOnlyFile } from "./choose-entry.ts";
import { readDirectory } from "./directory.ts";
import { openEntry } from "./entry-body.ts";

export interface ZipFile {
  /** The entry's whole path, with forward slashes. */
  name: string;
  size: number;
  compressedSize: number;
  body(): Bytes;
}

/** The entry asked for, or else the only file. `undefined` for a package, such as a .docx, that should stay whole. */
export async function openZip(
  input: Input,
  entry: string | undefined,
  limits: DecodeLimits,
): Promise<ZipFile | undefined> {
  const archive = await openArchive(input);
  const entries = readDirectory(archive);
  const mayBePackage = ![input.key, input.name].some((name) => /\.zip$/i.test(name));
  const chosen = await (entry === undefined ? findOnlyFile(entries, mayBePackage) : findNamedEntry(entries, entry));
  if (!chosen) return undefined;
  const { name, size, compressedSize } = chosen;
  return { name, size, compressedSize, body: await openEntry(archive, chosen, limits) };
}
