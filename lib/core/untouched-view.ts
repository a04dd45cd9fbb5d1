import type { Input, ObjectHeaders } from "../transform/transform.ts";
import type { PinnedObject } from "./source-input.ts";
import type { View } from "./view.ts";

/** The source's bytes under other headers. Size, ETag, checksums, parts and ranges are the source's own. */
export function untouchedView(pinned: PinnedObject, input: Input, headers: ObjectHeaders, signal: AbortSignal): View {
  const { source, key, versionId, object } = pinned;
  const { size, etag, checksums } = object;
  return {
    untouched: true,
    etag,
    headers,
    size,
    checksums,
    measure: async () => size,
    part: async (partNumber) =>
      /-\d+"?$/.test(etag) ? source.part(key, { versionId, etag, signal }, partNumber) : undefined,
    read: (span) => (span ? input.range(span.start, span.end) : input.body()),
  };
}
