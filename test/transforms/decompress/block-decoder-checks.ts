import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { collect } from "../../../lib/bytes/bytes.ts";
import { S3Error } from "../../../lib/s3/error.ts";
import type { Decoder } from "../../../lib/transforms/decompress/codec.ts";
import { inChunks, seededRandom, sha256 } from "../../support/bytes.ts";

export const LIMITS = { maxWindowBytes: 2 ** 27 };
export const fixture = (path: string) => readFileSync(new URL(`../../fixtures/${path}`, import.meta.url));
export const hex = (text: string) => Buffer.from(text.replaceAll(" ", ""), "hex");

export function decodeAll(decode: Decoder, bytes: Uint8Array, limits = LIMITS) {
  return collect(decode(inChunks(bytes), limits));
}

export async function expectDecodes(decode: Decoder, bytes: Uint8Array, plain: Uint8Array | string) {
  expect(sha256(await decodeAll(decode, bytes))).toBe(sha256(plain));
}

/** The output, or `undefined` for a refusal. Any other kind of error fails the test. */
async function attempt(decode: Decoder, bytes: Uint8Array) {
  try {
    return await decodeAll(decode, bytes);
  } catch (error) {
    if (error instanceof S3Error) return undefined;
    throw error;
  }
}

interface Sample {
  encoded: Buffer;
  plain: Buffer;
  checksummed: boolean;
  /** Lengths at which a prefix is itself a valid, empty file. */
  emptyAt?: number[];
}

/** What every decoder owes its caller, whatever the format. */
export function itKeepsTheContract(decode: Decoder, { encoded, plain, checksummed, emptyAt = [] }: Sample) {
  it.each([1, 7, 65_536])("decodes input in chunks of %i", async (size) => {
    expect(await collect(decode(inChunks(encoded, size), LIMITS))).toEqual(plain);
  });

  it("refuses every truncation", async () => {
    for (let length = 0; length < encoded.length; length++) {
      const output = await attempt(decode, encoded.subarray(0, length));
      expect(output?.length, `cut at ${length}`).toBe(emptyAt.includes(length) ? 0 : undefined);
    }
  });

  it("refuses trailing junk", async () => {
    expect(await attempt(decode, Buffer.concat([encoded, Buffer.from("trailing junk")]))).toBeUndefined();
  });

  if (checksummed) {
    it("gives the right bytes or an error when a bit flips", async () => {
      for (let at = 0; at < encoded.length; at++) {
        const damaged = Buffer.from(encoded);
        damaged.writeUInt8(damaged.readUInt8(at) ^ (1 << (at % 8)), at);
        expect((await attempt(decode, damaged))?.equals(plain), `byte ${at}`).not.toBe(false);
      }
    });
  }

  it("throws only S3Error on mutated input", async () => {
    const random = seededRandom(7);
    const below = (limit: number) => Math.floor(random() * limit);
    let refusals = 0;
    for (let round = 0; round < 300; round++) {
      const damaged = Buffer.from(encoded);
      for (let edits = 1 + below(4); edits > 0; edits--) damaged[below(round % 2 ? 32 : damaged.length)] = below(256);
      if (!(await attempt(decode, damaged))) refusals++;
    }
    expect(refusals).toBeGreaterThan(100);
  });

  it("passes an input error through", async () => {
    const failure = new Error("connection cut");
    async function* failing() {
      yield encoded.subarray(0, 20);
      throw failure;
    }
    await expect(collect(decode(failing(), LIMITS))).rejects.toBe(failure);
  });
}

/** `head`, then `body` over and over, must be the start of a valid file. */
export function itStreams(decode: Decoder, body: Buffer, head: Buffer = Buffer.alloc(0)) {
  it("reads only as far as it is read, and closes its input on an early exit", async () => {
    let pulled = 0;
    let closed = false;
    async function* long() {
      try {
        yield head;
        for (; pulled < 2 ** 24; pulled += body.length) yield body;
      } finally {
        closed = true;
      }
    }
    for await (const _ of decode(long(), LIMITS)) break;
    expect(pulled).toBeLessThan(2 ** 18);
    expect(closed).toBe(true);
  });
}

export async function expectZerosInSmallChunks(decode: Decoder, encoded: Buffer, length: number) {
  const zeros = Buffer.alloc(2 ** 20);
  let total = 0;
  for await (const chunk of decode(inChunks(encoded), LIMITS)) {
    expect(zeros.subarray(0, chunk.length).equals(chunk)).toBe(true);
    total += chunk.length;
  }
  expect(total).toBe(length);
}
