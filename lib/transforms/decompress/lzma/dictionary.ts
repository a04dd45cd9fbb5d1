import { viewOf } from "../match-window.ts";
import { Spares } from "../window-memory.ts";

/** Copies move whole words, so they may write this far past their end. A multiple of 16, as the ring's size must be. */
const SLACK = 16;
const CHUNK_BYTES = 256 * 1024;

const spares = new Spares<Uint8Array>();

/** The recent output of an LZMA decoder, as a ring. Nothing that an earlier stream left in it can be reached. */
export class Dictionary {
  bytes: Uint8Array = new Uint8Array(0);
  /** Where the next byte goes. Its low four bits are those of the position in the output. */
  end = 0;
  #view = viewOf(this.bytes);
  #ringBytes = 0;
  #maxDistance = 0;
  #hasWrapped = false;

  /** Empties it, and makes it hold `size` bytes. */
  resize(size: number): void {
    this.#maxDistance = size;
    this.#ringBytes = (Math.ceil(size / SLACK) + 1) * SLACK;
    const capacity = this.#ringBytes + SLACK;
    if (capacity > this.bytes.length) {
      this.release();
      this.bytes = spares.take(capacity) ?? new Uint8Array(capacity);
      this.#view = viewOf(this.bytes);
    }
    this.clear();
  }

  clear(): void {
    this.end = 0;
    this.#hasWrapped = false;
  }

  /** Its last use. */
  release(): void {
    if (this.bytes.length > 0) spares.give(this.bytes, this.bytes.length);
  }

  /** Where a run of at most `length` more bytes must stop. It may move `end`. */
  reserve(length: number): number {
    if (this.end === this.#ringBytes) {
      this.end = 0;
      this.#hasWrapped = true;
    }
    return Math.min(this.end + Math.min(length, CHUNK_BYTES), this.#ringBytes) | 0;
  }

  /** A copy that a reader may keep. */
  since(start: number): Buffer {
    return Buffer.from(this.bytes.subarray(start, this.end));
  }

  reaches(distance: number): boolean {
    return distance > 0 && distance <= this.#maxDistance && (distance <= this.end || this.#hasWrapped);
  }

  /** Zero before the first byte. */
  byteAt(distance: number): number {
    const from = this.end - distance;
    if (from >= 0) return this.bytes[from] as number;
    return this.#hasWrapped ? (this.bytes[from + this.#ringBytes] as number) : 0;
  }

  repeat(distance: number, length: number): void {
    const to = this.end;
    const from = to - distance;
    if (from < 0 || distance < 4) {
      this.#repeatBytes(distance, to + length);
      return;
    }
    const view = this.#view;
    for (let at = 0; at < length; at += 8) {
      view.setInt32(to + at, view.getInt32(from + at, true), true);
      view.setInt32(to + at + 4, view.getInt32(from + at + 4, true), true);
    }
    this.end = to + length;
  }

  #repeatBytes(distance: number, stop: number): void {
    const bytes = this.bytes;
    let to = this.end;
    for (const shift = this.#ringBytes - distance; to < stop && to < distance; to++)
      bytes[to] = bytes[to + shift] as number;
    for (; to < stop; to++) bytes[to] = bytes[to - distance] as number;
    this.end = stop;
  }
}
