// What `decide` may ask about the source. Nothing here is cached, so a changed annotation counts at once.
import type { SourceReader } from "../transform/transform.ts";
import type { CoreRequest } from "./request.ts";
import { type SourceObject, sourceReplaced } from "./source.ts";

export interface Inspection extends SourceReader {
  /** Throws unless this object, read after `decide`, is the one that `decide` asked about. */
  confirm(object: SourceObject): void;
}

function stateOf({ etag, size, lastModified, facts }: SourceObject): string {
  return JSON.stringify([etag, size, lastModified, facts["x-amz-version-id"]]);
}

/** `look` is the caller's own read. It comes first, so that nothing is learnt for a caller who may not read. */
export function inspect(
  { source, key, versionId }: CoreRequest,
  look: () => Promise<SourceObject>,
  signal: AbortSignal,
): Inspection {
  const options = { versionId, signal };
  let looking: Promise<SourceObject> | undefined;
  let seen: SourceObject | undefined;
  async function authorize(): Promise<SourceObject> {
    looking ??= look();
    seen = await looking;
    return seen;
  }
  return {
    annotation: (name) => authorize().then(() => source.annotation(key, name, options)),
    annotationNames: () => authorize().then(() => source.annotationNames(key, "", options)),
    async attributes() {
      const { size, etag, lastModified, headers, facts } = await authorize();
      const storageClass = facts["x-amz-storage-class"] ?? "STANDARD";
      const described = { size, etag, lastModified, headers, storageClass, versionId: facts["x-amz-version-id"] };
      return { ...described, ...(await source.integrity(key, options)) };
    },
    confirm(object) {
      // Otherwise one object's annotation could decide for the object that replaced it.
      if (seen && stateOf(seen) !== stateOf(object)) throw sourceReplaced();
    },
  };
}
