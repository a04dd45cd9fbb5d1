// Nothing here evicts. The cache's size is bounded by the bucket's lifecycle rule, which should expire the prefix.
import { statfs } from "node:fs/promises";
import { tmpdir } from "node:os";
import { type ByteSpan, type Bytes, slice } from "../../bytes/bytes.ts";
import { openScratchFile } from "../../bytes/spool.ts";
import type { Cache, Draft } from "../../core/cache.ts";
import { BlobGone, CacheError, noRoom } from "../failures.ts";
import { GrowingFile, lengthOf } from "../growing-file.ts";
import { BucketClient, type CacheAccess, gather, isMiss, refusal, type Upload, uploadOf } from "./bucket-client.ts";
import { bucketClaims } from "./claims.ts";

const MAX_PUT_BYTES = 5 * 1024 ** 3;

export interface S3CacheOptions {
  bucket: string;
  prefix: string;
  /** The bound on one blob. */
  maxBytes: number | undefined;
  access(): Promise<CacheAccess>;
}

export function s3Cache({ bucket, prefix, maxBytes = MAX_PUT_BYTES, access }: S3CacheOptions): Cache {
  const client = new BucketClient(bucket, access);
  const claim = bucketClaims(client);
  const root = [...prefix.split("/").filter(Boolean), "refract-v1"].join("/");
  let scratchUsed = 0;
  let scratchBound = Number.POSITIVE_INFINITY;
  const maxBlobBytes = (): number => Math.min(maxBytes, MAX_PUT_BYTES, scratchBound);

  async function store(key: string, upload: Upload): Promise<void> {
    const reply = await client.call({ method: "PUT", key, upload });
    if (reply.status !== 200) throw refusal(reply);
  }

  async function* read(name: string, { start, end }: ByteSpan): Bytes {
    if (end <= start) return;
    const headers = { range: `bytes=${start}-${end - 1}` };
    const reply = await client.stream({ method: "GET", key: `${root}/${name}.blob`, headers });
    if (reply.status !== 200 && reply.status !== 206) {
      const failure = await gather(reply);
      throw isMiss(failure) ? new BlobGone() : refusal(failure);
    }
    let received = 0;
    // A store that ignores Range sends the whole object.
    for await (const chunk of reply.status === 200 ? slice(reply.body, start, end) : reply.body) {
      received += chunk.length;
      if (received > end - start) break;
      yield chunk;
    }
    if (received !== end - start) throw new CacheError("a stored output has the wrong length");
  }

  async function draft(): Promise<Draft> {
    const { bavail, bsize } = await statfs(tmpdir());
    scratchBound = Math.floor(0.75 * (bavail * bsize + scratchUsed));
    const file = new GrowingFile(await openScratchFile());
    let reserved = 0;
    return {
      async append(chunks) {
        const length = lengthOf(chunks);
        if (file.size + length > maxBlobBytes() || scratchUsed + length > scratchBound) throw noRoom();
        reserved += length;
        scratchUsed += length;
        await file.append(chunks);
      },
      read: (span) => file.read(span),
      commit: (name) =>
        store(`${root}/${name}.blob`, { size: file.size, bytes: () => file.read({ start: 0, end: file.size }) }),
      close() {
        scratchUsed -= reserved;
        reserved = 0;
        return file.close();
      },
    };
  }

  return {
    get maxBlobBytes() {
      return maxBlobBytes();
    },
    async get(name) {
      const reply = await client.call({ method: "GET", key: `${root}/${name}.record` });
      if (reply.status === 200) return reply.body;
      if (isMiss(reply)) return undefined;
      throw refusal(reply);
    },
    put: (name, record) => store(`${root}/${name}.record`, uploadOf(record)),
    read,
    draft,
    claim: (name) => claim(`${root}/${name}.claim`),
  };
}
