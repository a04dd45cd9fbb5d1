import type { Exchange } from "../exchange.ts";
import { checkCopyable, copyObject, copySettings, sendCopyResult } from "../operations/objects/copy-object.ts";
import { openCopySource } from "../operations/objects/copy-source.ts";
import { commitObject } from "../operations/objects/new-object.ts";
import type { Route } from "../operations/route.ts";
import { mostSpecificFirst, ROUTES } from "../routes.ts";
import type { Store } from "../store/store.ts";
import { getBucketCompliance, putBucketCompliance } from "./compliance/bucket-compliance.ts";
import { getObjectCompliance, putObjectCompliance } from "./compliance/object-compliance.ts";
import { appendToObject, composeObject } from "./compose.ts";
import { getVersioningWithMfa, MFA_HEADER, putVersioningWithMfa } from "./mfa-delete.ts";
import { moveObjects } from "./move.ts";

/** The copy shares the source's files, unless a customer's key or a new checksum needs its bytes read. */
async function copyAsLink(exchange: Exchange, store: Store): Promise<void> {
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

const WRITE = { method: "PUT", target: "object", action: "s3:PutObject" } as const;

function compliance(name: string, target: Route["target"], run: Route["run"]): Route {
  const [method, action] = [name.slice(0, 3).toUpperCase(), `s3:${name}`];
  return {
    name,
    method,
    target,
    selectors: ["compliance"],
    action,
    run,
    ...(target === "object" && { versionAction: action }),
  };
}

const EXTENSIONS: readonly Route[] = [
  { name: "MoveObject", ...WRITE, method: "MOVE", run: moveObjects },
  { name: "MoveObject", ...WRITE, method: "MOVE", target: "bucket", run: moveObjects },
  { name: "ComposeObject", ...WRITE, selectors: ["compose"], run: composeObject },
  { name: "AppendToObject", ...WRITE, selectors: ["append"], run: appendToObject },
  compliance("GetBucketCompliance", "bucket", getBucketCompliance),
  compliance("PutBucketCompliance", "bucket", putBucketCompliance),
  compliance("GetObjectCompliance", "object", getObjectCompliance),
  compliance("PutObjectCompliance", "object", putObjectCompliance),
];

const CHANGES: Readonly<Record<string, Partial<Route>>> = {
  CopyObject: { run: copyAsLink },
  DeleteObject: { headers: [MFA_HEADER] },
  DeleteObjects: { headers: [MFA_HEADER] },
  GetBucketVersioning: { run: getVersioningWithMfa },
  PutBucketVersioning: { headers: [MFA_HEADER], run: putVersioningWithMfa },
};

/** Wasabi promises no conditional write, so none is honoured. */
export const WASABI_ROUTES: readonly Route[] = mostSpecificFirst([
  ...EXTENSIONS,
  ...ROUTES.map((route) => ({ ...route, conditional: false, ...CHANGES[route.name] })),
]);
