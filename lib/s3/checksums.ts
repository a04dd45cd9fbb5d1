import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import type { IHasher } from "hash-wasm";
import { S3Error } from "./error.ts";

export interface Hasher {
  update(bytes: Uint8Array): void;
  digest(): Buffer;
}

interface Algorithm {
  /** The size of a digest. */
  bytes: number;
  /** A CRC's reflected polynomial. */
  polynomial?: bigint;
  create(): Promise<Hasher>;
}

function native(name: string): Algorithm["create"] {
  return async () => createHash(name);
}

function wasm(create: (library: typeof import("hash-wasm")) => Promise<IHasher>): Algorithm["create"] {
  return async () => {
    const hasher = await create(await import("hash-wasm"));
    return { update: (bytes) => hasher.update(bytes), digest: () => Buffer.from(hasher.digest("binary")) };
  };
}

async function createCrc32(): Promise<Hasher> {
  let value = 0;
  return {
    update(bytes: Uint8Array): void {
      if (bytes.length > 0) value = crc32(bytes, value);
    },
    digest: () => Buffer.from(value.toString(16).padStart(8, "0"), "hex"),
  };
}

const ALGORITHMS = {
  crc32: { bytes: 4, polynomial: 0xedb88320n, create: createCrc32 },
  crc32c: { bytes: 4, polynomial: 0x82f63b78n, create: wasm((library) => library.createCRC32(0x82f63b78)) },
  crc64nvme: {
    bytes: 8,
    polynomial: 0x9a6c9329ac4bc9b5n,
    create: wasm((library) => library.createCRC64("9a6c9329ac4bc9b5")),
  },
  sha1: { bytes: 20, create: native("sha1") },
  sha256: { bytes: 32, create: native("sha256") },
  sha512: { bytes: 64, create: native("sha512") },
  md5: { bytes: 16, create: native("md5") },
  xxhash64: { bytes: 8, create: wasm((library) => library.createXXHash64()) },
  xxhash3: { bytes: 8, create: wasm((library) => library.createXXHash3()) },
  xxhash128: { bytes: 16, create: wasm((library) => library.createXXHash128()) },
} satisfies Record<string, Algorithm>;

export type ChecksumAlgorithm = keyof typeof ALGORITHMS;
export const CHECKSUM_ALGORITHMS = Object.keys(ALGORITHMS) as readonly ChecksumAlgorithm[];

export interface Checksum {
  algorithm: ChecksumAlgorithm;
  /** Base64. A composite checksum ends in `-` and the number of parts. */
  value: string;
}

export function algorithmOf(name: ChecksumAlgorithm): Algorithm {
  return ALGORITHMS[name];
}

export function parseChecksumAlgorithm(text: string): ChecksumAlgorithm {
  const algorithm = CHECKSUM_ALGORITHMS.find((name) => name === text.toLowerCase());
  if (algorithm) return algorithm;
  const valid = CHECKSUM_ALGORITHMS.join(", ").toUpperCase();
  throw new S3Error("InvalidRequest", `Checksum algorithm provided is unsupported. The valid types are ${valid}.`);
}

export function checksumHeader(algorithm: ChecksumAlgorithm): string {
  return `x-amz-checksum-${algorithm}`;
}

export function checksumElement(algorithm: ChecksumAlgorithm): string {
  return `Checksum${algorithm.toUpperCase()}`;
}

/** Whether `text` is the base64 form of a digest of this algorithm. */
export function isDigest(algorithm: ChecksumAlgorithm, text: string): boolean {
  const digest = Buffer.from(text, "base64");
  return digest.length === ALGORITHMS[algorithm].bytes && digest.toString("base64") === text;
}

/** The checksum among these headers, if any. S3 takes at most one. */
export function checksumIn(headers: Readonly<Record<string, string>>): Checksum | undefined {
  const [checksum, second] = CHECKSUM_ALGORITHMS.flatMap((algorithm) => {
    const value = headers[checksumHeader(algorithm)];
    return value === undefined ? [] : [{ algorithm, value }];
  });
  if (!second) return checksum;
  throw new S3Error("InvalidRequest", "Expecting a single x-amz-checksum- header. Multiple types are not allowed.");
}

export function checksumMismatch(algorithm: ChecksumAlgorithm): S3Error {
  return new S3Error(
    "BadDigest",
    `The ${algorithm.toUpperCase()} you specified did not match the calculated checksum.`,
  );
}
