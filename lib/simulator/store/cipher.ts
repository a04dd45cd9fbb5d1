// AES-256-CTR keeps sizes as they are and can start at any byte, so ranges and parts need no index.
import { createCipheriv } from "node:crypto";
import type { Bytes } from "../../bytes/bytes.ts";

export const IV_BYTES = 16;

/** Encrypts or decrypts (they are the same) the bytes of a blob from `offset` on. `iv` is in hex. */
export async function* applyCipher(bytes: Bytes, key: Buffer, iv: string, offset: number = 0): Bytes {
  const counter = BigInt.asUintN(IV_BYTES * 8, BigInt(`0x${iv}`) + BigInt(Math.floor(offset / IV_BYTES)));
  const cipher = createCipheriv(
    "aes-256-ctr",
    key,
    Buffer.from(counter.toString(16).padStart(IV_BYTES * 2, "0"), "hex"),
  );
  cipher.update(Buffer.alloc(offset % IV_BYTES));
  for await (const chunk of bytes) yield cipher.update(chunk);
}
