import { LRUCache } from "lru-cache";
import { asBuffer, type ByteSpan, type Bytes } from "../../bytes/bytes.ts";
import type { Cache, Claim, Draft } from "../cache.ts";
import { BlockSums, CacheMiss, readSummed } from "./block-sums.ts";
import { decodeRecord, encodeRecord, type OutputRecord } from "./record.ts";

const RECENT_BYTES = 16 * 2 ** 20;
const UNCONTESTED: Claim = { renew: async () => {}, release: async () => {} };

async function attempt<T>(call: () => Promise<T> | undefined, fallback: T): Promise<T> {
  try {
    return await (call() ?? fallback);
  } catch {
    return fallback;
  }
}

/** A cache made safe to rely on: it checks what it reads, and a failure is only a miss. */
export class CheckedCache {
  readonly #cache: Cache | undefined;
  readonly #recent = new LRUCache<string, OutputRecord>({ maxSize: RECENT_BYTES });

  constructor(cache: Cache | undefined) {
    this.#cache = cache;
  }

  get maxBlobBytes(): number {
    return this.#cache?.maxBlobBytes ?? 0;
  }

  async find(id: string): Promise<OutputRecord | undefined> {
    return this.#recent.get(id) ?? this.refetch(id);
  }

  /** Asks the cache itself, where another process may have written. */
  async refetch(id: string): Promise<OutputRecord | undefined> {
    const stored = await attempt(() => this.#cache?.get(id), undefined);
    const record = stored && decodeRecord(id, stored);
    if (record) this.#recent.set(id, record, { size: stored.length });
    return record;
  }

  async save(id: string, record: OutputRecord): Promise<void> {
    if (!this.#cache) return;
    const stored = encodeRecord(id, record);
    // Decoded again, so that it keeps no larger buffer alive.
    this.#recent.set(id, decodeRecord(id, stored), { size: stored.length });
    await attempt(() => this.#cache?.put(id, stored), undefined);
  }

  /** Marks a record as one that a listing may trust, unless it has been replaced. */
  async settle(id: string, record: OutputRecord): Promise<void> {
    if (((await this.refetch(id)) ?? record).serial === record.serial)
      await this.save(id, { ...record, settled: true });
  }

  read(blob: string, size: number, span: ByteSpan): Bytes {
    const cache = this.#cache;
    if (!cache) throw new CacheMiss("There is no cache.");
    const read = (part: ByteSpan): Bytes => cache.read(blob, part);
    const table = ({ start, end }: ByteSpan): Bytes => read({ start: size + start, end: size + end });
    return readSummed({ name: blob, size, table, read }, span);
  }

  /** Stores a blob that is all in memory. False if that failed. */
  async store(blob: string, content: Uint8Array): Promise<boolean> {
    const sums = new BlockSums();
    sums.add(content);
    const draft = await this.draft(blob);
    const write = (): Promise<boolean> | undefined =>
      draft
        ?.append([content, sums.table(blob)])
        .then(() => draft.commit())
        .then(() => true);
    return attempt(write, false).finally(() => draft?.close());
  }

  /** A note is a hint that no answer depends on, so it is not checked. */
  async readNote(name: string): Promise<string | undefined> {
    const note = await attempt(() => this.#cache?.get(name), undefined);
    return note && asBuffer(note).toString();
  }

  writeNote(name: string, text: string): Promise<void> {
    return attempt(() => this.#cache?.put(name, Buffer.from(text)), undefined);
  }

  draft(name: string): Promise<Draft | undefined> {
    return attempt<Draft | undefined>(() => this.#cache?.draft(name), undefined);
  }

  /** `undefined` while another process is making the output. */
  async claim(id: string): Promise<Claim | undefined> {
    const claim = await attempt(() => this.#cache?.claim(id), UNCONTESTED);
    return (
      claim && {
        renew: () => attempt(() => claim.renew(), undefined),
        release: () => attempt(() => claim.release(), undefined),
      }
    );
  }
}
