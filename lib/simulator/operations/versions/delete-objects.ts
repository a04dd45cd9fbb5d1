import { S3Error } from "../../../s3/error.ts";
import { checkKeyLength } from "../../../s3/keys.ts";
import { childrenNamed, childText, type XmlContent, type XmlElement } from "../../../s3/xml.ts";
import { authorize } from "../../access/authorize.ts";
import type { Exchange } from "../../exchange.ts";
import type { Store } from "../../store/store.ts";
import { isVersionId } from "../../store/version-ids.ts";
import { sendXml } from "../reply.ts";
import { declaredAlgorithm, receiveXml } from "../request-body.ts";
import type { Route } from "../route.ts";
import { type DeleteConditions, deleteResource } from "./deletion.ts";

const MAX_OBJECTS = 1000;

interface DeletionTarget extends DeleteConditions {
  key: string;
  versionId: string | undefined;
}

type DeletionResult = { Deleted: XmlContent } | { Error: XmlContent };

async function deleteObjects(exchange: Exchange, store: Store): Promise<void> {
  if (!("content-md5" in exchange.headers) && !declaredAlgorithm(exchange))
    throw new S3Error("InvalidRequest", "Missing required header for this request: Content-MD5 or x-amz-checksum-*");
  const request = await receiveXml(exchange);
  if (!request) throw new S3Error("MissingRequestBodyError", "Request Body is empty");
  const objects = childrenNamed(request, "Object");
  if (request.name !== "Delete" || objects.length === 0 || objects.length > MAX_OBJECTS)
    throw new S3Error("MalformedXML", `A Delete element must hold 1 to ${MAX_OBJECTS} Object elements.`);
  const targets = objects.map(targetOf);
  const quiet = /^\s*(true|1)\s*$/i.test(childText(request, "Quiet") ?? "");

  store.buckets.require(exchange.bucket);
  const outcomes = store.transaction(() => targets.map((target) => deleteTarget(exchange, store, target)));
  sendXml(exchange, "DeleteResult", quiet ? outcomes.filter((outcome) => "Error" in outcome) : outcomes);
}

function targetOf(object: XmlElement): DeletionTarget {
  const key = childText(object, "Key");
  if (key === undefined) throw new S3Error("MalformedXML", "Each Object element needs a Key.");
  if (key === "") throw new S3Error("UserKeyMustBeSpecified", "User key must be specified");
  return {
    key,
    versionId: childText(object, "VersionId") || undefined,
    etag: childText(object, "ETag"),
    size: childText(object, "Size"),
    modified: childText(object, "LastModifiedTime"),
  };
}

function deleteTarget(
  exchange: Exchange,
  store: Store,
  { key, versionId, ...conditions }: DeletionTarget,
): DeletionResult {
  const resource = { bucket: exchange.bucket, key, versionId };
  const named = { Key: key, VersionId: versionId };
  try {
    authorize(exchange, store, versionId ? "s3:DeleteObjectVersion" : "s3:DeleteObject", resource);
    checkKeyLength(key);
    if (versionId && !isVersionId(versionId))
      throw new S3Error("NoSuchVersion", "The specified version does not exist.");
    const markerId = deleteResource(exchange, store, resource, conditions);
    return { Deleted: { ...named, ...(markerId && { DeleteMarker: true, DeleteMarkerVersionId: markerId }) } };
  } catch (error) {
    if (!(error instanceof S3Error)) throw error;
    return { Error: { ...named, Code: error.code, Message: error.message } };
  }
}

export const DELETE_OBJECTS_ROUTE: Route = {
  name: "DeleteObjects",
  method: "POST",
  target: "bucket",
  selectors: ["delete"],
  action: undefined,
  run: deleteObjects,
};
