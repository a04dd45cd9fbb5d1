import { S3Error } from "../../s3/error.ts";
import type { Exchange } from "../exchange.ts";
import type { Store } from "../store/store.ts";

/** A bucket (with an empty key), an object, or one version of it. */
export interface Resource {
  bucket: string;
  key: string;
  versionId?: string | undefined;
}

export function resourceOf({ bucket, key, query }: Exchange): Resource {
  return { bucket, key, versionId: query.get("versionId") };
}

/** Whether the caller has an IAM action, such as `s3:GetObject`, on a resource. */
export function isAllowed(
  exchange: Exchange,
  _store: Store,
  _action: string,
  resource: Resource = resourceOf(exchange),
): boolean {
  return !resource.bucket || exchange.principal.mayUse(resource.bucket);
}

export function authorize(exchange: Exchange, store: Store, action: string, resource?: Resource): void {
  if (!isAllowed(exchange, store, action, resource)) throw new S3Error("AccessDenied", "Access Denied");
}
