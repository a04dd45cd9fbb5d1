import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import type { IHasher } from "hash-wasm";
// @ts-expect-error: the one-algorithm build has no types of its own, and the package's index bundles every algorithm.
import crc64Build from "hash-wasm/dist/crc64.umd.min.js";
import { unsupported } from "../../codec.ts";
import { uint32 } from "./fields.ts";

const NONE = 0;
const CRC_32 = 1;
const CRC_64 = 4;
const SHA_256 = 10;

export interface Check {
  update(bytes: Uint8Array): unknown;
  /** As the file stores it. */
  digest(): Buffer;
}

/** Starts the check of each of a file's blocks, one at a time. */
export class Checks {
  #crc64: IHasher | undefined;

  async start(id: number): Promise<Check> {
    if (id === NONE) return { update: () => {}, digest: () => Buffer.alloc(0) };
    if (id === CRC_32) return startCrc32();
    if (id === SHA_256) return createHash("sha256");
    if (id !== CRC_64) throw unsupported("xz", "an unknown check");
    this.#crc64 ??= await (crc64Build as typeof import("hash-wasm")).createCRC64();
    const hasher = this.#crc64.init();
    return { update: (bytes) => hasher.update(bytes), digest: () => Buffer.from(hasher.digest("binary")).reverse() };
  }
}

function startCrc32(): Check {
  let crc = 0;
  return {
    update(bytes): void {
      crc = crc32(bytes, crc);
    },
    digest: () => uint32(crc),
  };
}
