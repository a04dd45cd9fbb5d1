import { resourceOf } from "../../access/authorize.ts";
import type { Exchange } from "../../exchange.ts";
import type { Store } from "../../store/store.ts";
import { notImplemented } from "../../unsupported.ts";
import { checkVersionId } from "../objects/find-version.ts";
import { sendEmpty } from "../reply.ts";
import type { Route } from "../route.ts";
import { deleteResource } from "./deletion.ts";

function deleteObject(exchange: Exchange, store: Store): void {
  const { headers } = exchange;
  if ("if-none-match" in headers) throw notImplemented("If-None-Match on a delete");
  const resource = resourceOf(exchange);
  checkVersionId(resource.versionId);
  const markerId = deleteResource(exchange, store, resource, {
    etag: headers["if-match"],
    size: headers["x-amz-if-match-size"],
    modified: headers["x-amz-if-match-last-modified-time"],
  });
  const versionId = markerId ?? resource.versionId;
  sendEmpty(exchange, 204, {
    ...(markerId && { "x-amz-delete-marker": "true" }),
    ...(versionId && { "x-amz-version-id": versionId }),
  });
}

export const DELETE_OBJECT_ROUTE: Route = {
  name: "DeleteObject",
  method: "DELETE",
  target: "object",
  action: "s3:DeleteObject",
  versionAction: "s3:DeleteObjectVersion",
  conditional: true,
  run: deleteObject,
};
