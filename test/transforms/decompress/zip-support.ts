import { readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import type { Input } from "../../../lib/api/transform.ts";
import { collect } from "../../../lib/bytes/bytes.ts";
import { openZip } from "../../../lib/transforms/decompress/formats/zip/index.ts";
import { inChunks, logBytes } from "../../support/bytes.ts";

/** The fixtures were made by Info-ZIP 3.0 and 7-Zip, most of them from these bytes. */
export const LOG = logBytes(2000);
export const fixture = (name: string) => readFileSync(new URL(`../../fixtures/zip/${name}.zip`, import.meta.url));

interface Options {
  entry?: string;
  key?: string;
  chunkSize?: number;
  /** The source fails after giving this many bytes in all. */
  failAfter?: number;
}

/** Opens an archive in memory, and counts what is asked of it. */
export async function open(archive: Uint8Array, { entry, key = "a.zip", chunkSize, failAfter }: Options = {}) {
  const seen = { ranges: 0, unclosed: 0, bytes: 0 };
  async function* range(start: number, end: number) {
    if (start < 0 || end > archive.length || start >= end) throw new Error(`Bad range ${start}-${end}`);
    seen.ranges++;
    seen.unclosed++;
    try {
      for await (const chunk of inChunks(archive.subarray(start, end), chunkSize)) {
        seen.bytes += chunk.length;
        if (failAfter && seen.bytes > failAfter) throw new Error("connection cut");
        yield chunk;
      }
    } finally {
      seen.unclosed--;
    }
  }
  const input: Input = {
    key,
    name: key,
    headers: { metadata: {} },
    size: archive.length,
    body: () => range(0, archive.length),
    peek: async (length) => archive.subarray(0, length),
    range,
    measure: async () => archive.length,
  };
  return { file: await openZip(input, entry, { maxWindowBytes: 2 ** 27 }), seen };
}

export async function read(archive: Uint8Array, options?: Options) {
  const { file } = await open(archive, options);
  if (!file) throw new Error("Taken for a package");
  return collect(file.body());
}

interface RawEntry {
  name: string | Buffer;
  content?: Buffer;
  method?: number;
  data?: Uint8Array;
  size?: number;
  extra?: Buffer;
}

/** Writes what no encoder will: raw names, equal names, false sizes. An entry's content defaults to its name. */
export function rawZip(entries: (RawEntry | string)[], comment = "") {
  const files: Uint8Array[] = [];
  const directory: Buffer[] = [];
  let offset = 0;
  for (const given of entries) {
    const entry = typeof given === "string" ? { name: given } : given;
    const name = Buffer.from(entry.name);
    const { content = name, data = content, size = content.length, method = 0, extra = Buffer.alloc(0) } = entry;
    const local = Buffer.alloc(30);
    local.write("PK\x03\x04\x14");
    local.writeUInt16LE(method, 8);
    local.writeUInt32LE(crc32(content), 14);
    local.writeUInt32LE(data.length, 18);
    local.writeUInt32LE(size, 22);
    local.writeUInt16LE(name.length, 26);
    const central = Buffer.alloc(46);
    central.write("PK\x01\x02\x14");
    local.copy(central, 6, 4);
    central.writeUInt16LE(extra.length, 30);
    central.writeUInt32LE(offset, 42);
    files.push(local, name, data);
    directory.push(central, name, extra);
    offset += local.length + name.length + data.length;
  }
  const listing = Buffer.concat(directory);
  const end = Buffer.alloc(22);
  end.write("PK\x05\x06");
  end.writeUInt16LE(entries.length % 65_536, 8);
  end.writeUInt16LE(entries.length % 65_536, 10);
  end.writeUInt32LE(listing.length, 12);
  end.writeUInt32LE(offset, 16);
  end.writeUInt16LE(comment.length, 20);
  return Buffer.concat([Buffer.concat(files), listing, end, Buffer.from(comment)]);
}
