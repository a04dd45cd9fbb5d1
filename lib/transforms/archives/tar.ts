// Our own reader of tar's headers: V7, ustar, GNU and pax. A member is later read as a range of the archive, so its
// offset is what we need, and libraries that stream a tar's files do not give it.
import { isUtf8 } from "node:buffer";
import type { ArchiveMember } from "../../api/archive.ts";
import type { Input } from "../../api/transform.ts";
import { ByteReader } from "../../bytes/byte-reader.ts";
import type { Bytes } from "../../bytes/bytes.ts";
import { corrupt, truncated, unsupported } from "../decompress/codec.ts";

const BLOCK = 512;
const MAX_EXTENDED_HEADER_BYTES = 2 ** 20;
/** Past a member of this size, a new ranged read costs less than reading on. */
const LEAP_BYTES = 4 * 2 ** 20;
/** Links, devices, folders, pipes, and GNU's folder dumps and volume labels. POSIX has any other type read as a file. */
const NO_FILE = /[1-6DV]/;
const NO_DATA = /[2-6]/;
const UNSUPPORTED: Readonly<Record<string, string>> = { S: "sparse files", M: "splitting into several files" };

export interface TarMember extends ArchiveMember {
  offset: number;
}

function damaged(): Error {
  return corrupt("tar", "a header is damaged");
}

function isZeros(bytes: Buffer): boolean {
  return bytes.equals(Buffer.alloc(bytes.length));
}

/** Up to the first NUL. A name that is not UTF-8 is taken as Latin-1, which keeps any two apart. */
function text(field: Buffer): string {
  const bytes = field.includes(0) ? field.subarray(0, field.indexOf(0)) : field;
  return bytes.toString(isUtf8(bytes) ? "utf8" : "latin1");
}

/** Octal, or GNU's binary for 8 GiB and more. */
function number(field: Buffer): number {
  if (field[0] === 0x80) return field.subarray(1).reduce((value, byte) => value * 256 + byte, 0);
  const digits = text(field).trim();
  return /^[0-7]*$/.test(digits) ? Number.parseInt(digits || "0", 8) : Number.NaN;
}

/** Its own field counts as spaces. Some old programs summed signed bytes. */
function matchesChecksum(header: Buffer): boolean {
  const summed = Buffer.from(header).fill(" ", 148, 156);
  const sums = [summed, new Int8Array(summed)].map((bytes) => [...bytes].reduce((sum, byte) => sum + byte, 0));
  return sums.includes(number(header.subarray(148, 156)));
}

function nameIn(header: Buffer): string {
  const folder = header.toString("latin1", 257, 263) === "ustar\0" ? text(header.subarray(345, 500)) : "";
  return (folder && `${folder}/`) + text(header.subarray(0, 100));
}

/** Each is `LENGTH name=value\n`, where the length counts itself. */
function paxRecords(bytes: Buffer): [string, string][] {
  const records: [string, string][] = [];
  for (let at = 0; at < bytes.length && bytes[at] !== 0; ) {
    const [lead = "", length] = /^(\d+) /.exec(bytes.toString("latin1", at, at + 12)) ?? [];
    const end = at + Number(length);
    const equals = bytes.indexOf("=", at);
    if (!(equals > at && equals < end) || bytes[end - 1] !== 0x0a) throw damaged();
    records.push([bytes.toString("latin1", at + lead.length, equals), text(bytes.subarray(equals + 1, end - 1))]);
    at = end;
  }
  return records;
}

/** Reads a tar from front to back, and leaps over large members where it can. */
class BlockReader {
  readonly #input: Input;
  #reader: ByteReader;
  #start = 0;

  constructor(input: Input) {
    this.#input = input;
    this.#reader = new ByteReader(input.body());
  }

  get position(): number {
    return this.#start + this.#reader.position;
  }

  async read(length: number): Promise<Buffer> {
    const bytes = await this.#reader.read(length);
    if (bytes.length < length) throw truncated("tar");
    return bytes;
  }

  async skip(length: number): Promise<void> {
    const { size, range } = this.#input;
    const target = this.position + length;
    if (size !== undefined && length > LEAP_BYTES && target < size) {
      await this.close();
      this.#start = target;
      this.#reader = new ByteReader(range(target, size));
    } else for await (const _skipped of this.#reader.take(length));
  }

  /** Whatever follows the end marker would be left out in silence. Reading it also checks the compression's checksum. */
  async expectOnlyZeros(): Promise<void> {
    for (let bytes = await this.#reader.readSome(); bytes; bytes = await this.#reader.readSome())
      if (!isZeros(bytes)) throw corrupt("tar", "data follows its end, so it is damaged or several archives joined");
  }

  close(): Promise<void> {
    return this.#reader.close();
  }
}

export async function* tarMembers(input: Input): AsyncIterable<TarMember> {
  const reader = new BlockReader(input);
  try {
    let extended: { path?: string; size?: string } = {};
    for (let header = await reader.read(BLOCK); !isZeros(header); header = await reader.read(BLOCK)) {
      if (!matchesChecksum(header))
        throw reader.position === BLOCK ? corrupt("tar", "it has no tar header") : damaged();
      const type = header.toString("latin1", 156, 157);
      if (UNSUPPORTED[type]) throw unsupported("tar", UNSUPPORTED[type]);
      const describesNext = /[xXgLK]/.test(type);
      const size = extended.size && !describesNext ? Number(extended.size) : number(header.subarray(124, 136));
      if (!Number.isSafeInteger(size) || size < 0 || (describesNext && size > MAX_EXTENDED_HEADER_BYTES))
        throw damaged();
      const padded = Math.ceil(size / BLOCK) * BLOCK;
      if (describesNext) {
        extended = { ...extended, ...overrides(type, (await reader.read(padded)).subarray(0, size)) };
        continue;
      }
      const name = extended.path || nameIn(header);
      if (!NO_FILE.test(type) && !name.endsWith("/")) yield { name, size, offset: reader.position };
      if (!NO_DATA.test(type)) await reader.skip(padded);
      extended = {};
    }
    await reader.expectOnlyZeros();
  } finally {
    await reader.close();
  }
}

/** What a pax header or GNU's long name says of the next member. */
function overrides(type: string, content: Buffer): { path?: string; size?: string } {
  if (type === "L") return { path: text(content) };
  if (type.toLowerCase() !== "x") return {};
  const records = paxRecords(content);
  if (records.some(([name]) => name.startsWith("GNU.sparse."))) throw unsupported("tar", "sparse files");
  return Object.fromEntries(records.filter(([name]) => name === "path" || name === "size"));
}

export function openTarMember(input: Input, { offset, size }: TarMember): () => Bytes {
  return () => input.range(offset, offset + size);
}
