import type { Exchange } from "../exchange.ts";
import { checkCopyable, copyObject, copySettings, sendCopyResult } from "../operations/objects/copy-object.ts";
import { openCopySource } from "../operations/objects/copy-source.ts";
import { commitObject } from "../operations/objects/new-object.ts";
import type { Store } from "../store/store.ts";

/** The copy shares the source's files, unless a customer's key or a new checksum needs its bytes read. */
export async function copyAsLink(exchange: Exchange, store: Store): Promise<void> {
  const source = openCopySource(exchange, store);
  checkCopyable(exchange, source);
  const settings = copySettings(exchange, store, source);
  const { segments, parts, originals, size, etag, checksum } = source.object;
  const algorithm = exchange.headers["x-amz-checksum-algorithm"]?.toLowerCase();
  if (source.key || settings.encryption || (algorithm && algorithm !== checksum?.algorithm))
    return copyObject(exchange, store);
  const content = { segments, parts, originals, size, etag, checksum };
  const copy = commitObject(exchange, store, { ...settings, ...content, key: exchange.key, modified: Date.now() });
  sendCopyResult(exchange, store, source, copy);
}
