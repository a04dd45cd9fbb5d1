import type { Bytes } from "../../bytes/bytes.ts";

/** Asks for each chunk while the one before is in use, so that the disk and the transform work at once. */
export async function* readAhead(bytes: Bytes): Bytes {
  const iterator = bytes[Symbol.asyncIterator]();
  try {
    let current = await iterator.next();
    while (!current.done) {
      const following = iterator.next();
      // Its failure is thrown when its turn comes, and is nobody's concern if the reader leaves before.
      following.catch(() => {});
      yield current.value;
      current = await following;
    }
  } finally {
    await iterator.return?.();
  }
}
