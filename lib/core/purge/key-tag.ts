// Ties what a cache holds to the stored key that it was made from. Every name starts with the key's tag, and the tag
// of a prefix starts the tags of all keys under it. So a purge needs only a cache's names, and never the source.
//
// A tag is no secret: whoever can list a cache can work out most of its keys. That is the price of a purge by any
// prefix. If a purge can tell `u/1` from `u/2` by names alone, then so can anyone, and so guess a key byte by byte.
import { sha256Hex } from "../../s3/sigv4.ts";

/** Each of a key's first bytes gets a character. To keep a file's name short, later bytes get one for each step. */
const EXACT_BYTES = 64;
const STEP_BYTES = 4;
const TAGGED_BYTES = 192;
const RADIX = 36;
const FNV_OFFSET = 0x811c9dc5;
const FNV_PRIME = 0x01000193;

/** Object Lambda tells a function only its access point's ARN, so the bucket behind that is not known. */
const UNKNOWN_BUCKET = "k0-";
const TAGGED_NAME = /^k[0-9a-f]+-[0-9a-z]*\./;

function bucketTag(sourceId: string): string {
  return sourceId.startsWith("arn:") ? UNKNOWN_BUCKET : `k${sha256Hex(sourceId).slice(0, 6)}-`;
}

/** A key's tag. Keys that first differ in a letter or a digit always get different tags, and others nearly always. */
function keyTag(key: string): string {
  let tag = "";
  let hash = FNV_OFFSET;
  for (const [at, byte] of Buffer.from(key).subarray(0, TAGGED_BYTES).entries()) {
    const before = hash >>> 8;
    hash = Math.imul(hash ^ byte, FNV_PRIME);
    if (at < EXACT_BYTES) tag += ((before + byte) % RADIX).toString(RADIX);
    else if ((at + 1) % STEP_BYTES === 0) tag += ((hash >>> 0) % RADIX).toString(RADIX);
  }
  return tag;
}

/** The name in a cache of something made from a stored key. It may be followed by suffixes of up to 80 characters. */
export function nameUnderKey(sourceId: string, key: string, hash: string): string {
  return `${bucketTag(sourceId)}${keyTag(key)}.${hash}`;
}

export function withoutTag(name: string): string {
  return name.replace(TAGGED_NAME, "");
}

/** Throws for a name that a purge would not find. */
export function assertTagged(name: string): void {
  if (!TAGGED_NAME.test(name)) throw new TypeError("A name in the cache must start with one from nameUnderKey().");
}

/** The tags that start the name of every entry which may have been made from a key under this prefix. */
export function tagsUnder(bucket: string, prefix: string): string[] {
  return [bucketTag(bucket), UNKNOWN_BUCKET].map((start) => start + keyTag(prefix));
}
