import { DEFAULT_CHECKSUM, type DigestedBlob, opaqueEtag } from "../../digested-blob.ts";
import type { Exchange } from "../../exchange.ts";
import type { NewObject, ObjectSettings, StoredObject } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { customerKey } from "../encryption/customer-key.ts";
import { isKms } from "../encryption/encryption.ts";
import { checksumHeaders, sendEmpty } from "../reply.ts";
import { receiveBlob } from "../request-body.ts";
import type { Route } from "../route.ts";
import { checkWriteConditions, commitObject, requestedSettings, writtenHeaders } from "./new-object.ts";

async function putObject(exchange: Exchange, store: Store): Promise<void> {
  sendEmpty(exchange, 200, await receiveObject(exchange, store));
}

/** Stores the request's body as an object, and gives the headers that answer it. */
export async function receiveObject(exchange: Exchange, store: Store): Promise<Record<string, string>> {
  const settings = requestedSettings(exchange, store, store.buckets.require(exchange.bucket));
  // Also before the body, so that a client that waits for `100 Continue` need not send it.
  checkWriteConditions(exchange, store);
  let answer: Record<string, string> = {};
  const commit = (blob: DigestedBlob): void => {
    const object: StoredObject = commitObject(exchange, store, singlePartObject(exchange.key, settings, blob));
    const written = writtenHeaders(exchange, store.buckets.require(exchange.bucket), object);
    answer = { etag: object.etag, ...checksumHeaders(object.checksum), ...written };
  };
  await receiveBlob(exchange, store, commit, DEFAULT_CHECKSUM, customerKey(exchange, settings.encryption));
  return answer;
}

export function singlePartObject(
  key: string,
  settings: ObjectSettings,
  { segment, etag, checksum }: DigestedBlob,
): NewObject {
  return {
    ...settings,
    key,
    size: segment.size,
    etag: isKms(settings.encryption?.kind) ? opaqueEtag() : etag,
    modified: Date.now(),
    checksum: { ...checksum, type: "FULL_OBJECT" },
    segments: [segment],
  };
}

export const PUT_OBJECT_ROUTE: Route = {
  name: "PutObject",
  method: "PUT",
  target: "object",
  action: "s3:PutObject",
  conditional: true,
  run: putObject,
};
