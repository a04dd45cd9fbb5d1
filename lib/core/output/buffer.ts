// An output as it grows. Its last bytes are in a window in memory, and the earlier ones in a draft in the cache, which
// is written beside the transform. If the cache has no room the draft is dropped, and only the window can be read.
import { openStreams } from "../../api/memory.ts";
import { type ByteSpan, type Bytes, joinChunks } from "../../bytes/bytes.ts";
import type { Draft } from "../cache.ts";
import { BLOCK_BYTES, BlockSums, CacheMiss, checkedSpan } from "./block-sums.ts";
import type { CheckedCache } from "./checked-cache.ts";
import { type CacheLocation, MAX_INLINE_BYTES } from "./record.ts";

/** The memory for all the buffers of a process. Each takes a share, since larger writes are cheaper. */
const BUDGET_BYTES = 8 * 2 ** 20;
/** With more, chunks would stay in the window until only a full garbage collection could free them. */
const MAX_SHARE_BYTES = 512 * 1024;
const MIN_SHARE_BYTES = 2 * MAX_INLINE_BYTES;

/** How much a buffer gathers for one write, and keeps in its window afterwards. */
function share(): number {
  return Math.max(MIN_SHARE_BYTES, Math.min(MAX_SHARE_BYTES, BUDGET_BYTES / openStreams.size));
}

export class OutputBuffer {
  readonly blob: string;
  readonly sums: BlockSums = new BlockSums();
  readonly #cache: CheckedCache;
  readonly #expectedSize: () => number;
  readonly #window: Uint8Array[] = [];
  #windowStart = 0;
  readonly #unwritten: Uint8Array[] = [];
  #handedOver = 0;
  #written = 0;
  #writing: Promise<void> = Promise.resolve();
  #draft: Draft | undefined;
  #hasRoom = true;
  size = 0;

  /** An output that is expected to outgrow the cache is not drafted, since it would evict others for nothing. */
  constructor(cache: CheckedCache, blob: string, expectedSize: () => number) {
    this.blob = blob;
    this.#cache = cache;
    this.#expectedSize = expectedSize;
    openStreams.add(this);
  }

  /** Whether a reader could still start at the first byte. */
  get isWhole(): boolean {
    return this.#windowStart === 0 || this.#hasRoom;
  }

  async append(chunk: Uint8Array): Promise<void> {
    this.sums.add(chunk);
    this.#window.push(chunk);
    this.#unwritten.push(chunk);
    this.size += chunk.length;
    if (this.size - this.#handedOver < share()) return;
    // One write runs beside the transform; a second one waits for it.
    await this.#writing;
    this.#writing = this.#write();
    this.#shrinkWindow();
  }

  /** The span must lie within `size`. Throws `CacheMiss` for bytes that are no longer held. */
  async *read({ start, end }: ByteSpan): Bytes {
    for (let at = start; at < end; ) {
      for await (const chunk of at < this.#windowStart ? this.#fromDraft(at, end) : this.#fromWindow(at, end)) {
        at += chunk.length;
        yield chunk;
      }
    }
  }

  /** Stores the finished output, and says where it is. */
  async commit(): Promise<CacheLocation> {
    if (this.size <= MAX_INLINE_BYTES) return { inline: joinChunks(this.#window) };
    await this.#writing;
    await this.#write(this.sums.table(this.blob));
    const stored = await this.#draft?.commit().then(
      () => true,
      () => false,
    );
    return stored ? { blob: this.blob } : { unstoredAt: Date.now() };
  }

  async close(): Promise<void> {
    openStreams.delete(this);
    await this.#writing;
    await this.#dropDraft();
  }

  async #write(...trailer: Uint8Array[]): Promise<void> {
    const chunks = [...this.#unwritten.splice(0), ...trailer];
    const end = this.size;
    this.#handedOver = end;
    const { maxBlobBytes } = this.#cache;
    // Trust the expected size only once an eighth of the limit is written. A guess from the first bytes says little.
    const willNotFit = end > maxBlobBytes || (end > maxBlobBytes / 8 && this.#expectedSize() > maxBlobBytes);
    if (!this.#hasRoom || willNotFit) return this.#dropDraft();
    this.#draft ??= await this.#cache.draft(this.blob);
    const done = await this.#draft?.append(chunks).then(
      () => true,
      () => false,
    );
    if (done) this.#written = end;
    else await this.#dropDraft();
  }

  async #dropDraft(): Promise<void> {
    const draft = this.#draft;
    this.#draft = undefined;
    this.#hasRoom = false;
    await draft?.close();
  }

  #shrinkWindow(): void {
    // The draft is read back in whole blocks.
    const readable = this.#hasRoom ? this.#written - (this.#written % BLOCK_BYTES) : this.size;
    const limit = Math.min(readable, this.size - share());
    for (let first = this.#window[0]; first && this.#windowStart + first.length <= limit; first = this.#window[0]) {
      this.#windowStart += first.length;
      this.#window.shift();
    }
  }

  #fromWindow(start: number, end: number): Uint8Array[] {
    const pieces: Uint8Array[] = [];
    let at = this.#windowStart;
    for (const chunk of this.#window) {
      if (at + chunk.length > start && at < end) pieces.push(chunk.subarray(Math.max(0, start - at), end - at));
      at += chunk.length;
    }
    return pieces;
  }

  #fromDraft(start: number, end: number): Bytes {
    const draft = this.#draft;
    if (!draft) throw new CacheMiss("The cache had no room for the output.");
    return checkedSpan(
      { size: this.#written, read: (span) => draft.read(span), sumAt: (boundary) => this.sums.at(boundary) },
      { start, end: Math.min(end, this.#windowStart) },
    );
  }
}
