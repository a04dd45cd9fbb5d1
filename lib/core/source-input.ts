import { type Bytes, collect } from "../bytes/bytes.ts";
import { peekable } from "../bytes/peekable.ts";
import type { Input } from "../transform/transform.ts";
import type { CoreRequest } from "./request.ts";
import { type SourceObject, sourceReplaced } from "./source.ts";
import type { Work } from "./work.ts";

/** One state of one source object. */
export interface PinnedObject extends Pick<CoreRequest, "source" | "key" | "versionId"> {
  object: SourceObject;
}

/** The source as a transform reads it. Every read is pinned to the ETag, so an overwrite is an error, never a mix. */
export function sourceInput({ source, key, versionId, object }: PinnedObject, work: Work, opened?: Bytes): Input {
  const { size, etag, headers } = object;
  const { signal } = work;
  let unread = opened;
  let start: Uint8Array = new Uint8Array();

  async function* range(from: number, to: number): Bytes {
    const span = { start: Math.max(from, start.length), end: Math.min(to, size) };
    if (from < start.length) yield start.subarray(from, to);
    if (span.start >= span.end) return;
    const whole = span.start === 0 && span.end === size;
    const read = await source.get(key, { versionId, etag, signal }, whole ? undefined : span);
    // A store may give no ETag to pin a read to.
    if (read.object.size !== size) throw sourceReplaced();
    yield* work.guard(read.body);
  }

  const passes = peekable(() => {
    const first = unread;
    unread = undefined;
    return first ? work.guard(first) : range(0, size);
  }, signal);

  /** With no body open, a peek reads just its own bytes: the transform may well want no more. */
  async function peekByRange(length: number): Promise<Uint8Array> {
    const bytes = await collect(range(0, length));
    if (bytes.length > start.length) start = bytes;
    return bytes;
  }

  return {
    key,
    name: key,
    headers,
    size,
    body: passes.body,
    peek: opened ? passes.peek : peekByRange,
    range,
    measure: async () => size,
  };
}
