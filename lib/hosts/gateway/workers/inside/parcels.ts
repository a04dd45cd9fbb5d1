// A chunk may be pooled, or still held by the cache, another reader or the transform, so only a copy is ours to
// transfer. The front sends large ones back once written: new ones would keep both threads collecting garbage.
import { copyOf } from "../../../../caches/growing-file.ts";
import { PARCEL_BYTES } from "../messages.ts";

const MAX_SPARES = 8;
const spares: ArrayBuffer[] = [];

/** A copy at the start of a buffer that nothing else uses. `length` is the chunks' total. */
export function pack(chunks: readonly Uint8Array[], length: number): ArrayBuffer {
  // Credit counts bytes, so a few of them must not take up a whole parcel.
  if (length < PARCEL_BYTES / 4 || length > PARCEL_BYTES) return copyOf(chunks).buffer as ArrayBuffer;
  const parcel = new Uint8Array(spares.pop() ?? (Buffer.allocUnsafeSlow(PARCEL_BYTES).buffer as ArrayBuffer));
  let at = 0;
  for (const chunk of chunks) {
    parcel.set(chunk, at);
    at += chunk.length;
  }
  return parcel.buffer;
}

export function takeBack(parcels: readonly ArrayBuffer[]): void {
  spares.push(...parcels.slice(0, MAX_SPARES - spares.length));
}
