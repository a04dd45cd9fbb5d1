import { S3Error } from "../../../s3/error.ts";
import { visibleOnly } from "../../access/limited-listing.ts";
import type { Exchange } from "../../exchange.ts";
import type { ObjectSummary } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { isVersionId } from "../../store/version-ids.ts";
import { OWNER, sendXml } from "../reply.ts";
import type { Route } from "../route.ts";
import { lastModified, objectDescriber } from "./listed-object.ts";
import { LISTING_PARAMETERS, pageElements, readPage, readPagingQuery } from "./paging.ts";

function listObjectVersions(exchange: Exchange, store: Store): void {
  const { bucket, query } = exchange;
  const listing = readPagingQuery(exchange, "max-keys");
  const describe = objectDescriber(exchange, store);
  const [keyMarker, versionMarker] = [query.get("key-marker") ?? "", query.get("version-id-marker") ?? ""];
  if (versionMarker && !keyMarker) throw badMarker("A version-id marker cannot be specified without a key marker.");
  if (versionMarker && !isVersionId(versionMarker)) throw badMarker("Invalid version id specified");

  const resumed = versionMarker ? Buffer.from(keyMarker) : undefined;
  const scan = (from: Buffer): Iterable<ObjectSummary> =>
    store.objects.scanVersions(bucket, from, resumed?.equals(from) ? versionMarker : undefined);
  const page = readPage(listing, visibleOnly(exchange, scan), keyMarker, resumed);
  const { CommonPrefixes, ...elements } = pageElements(listing, page);
  const entries = page.entries.map((object) => {
    const identity = { Key: listing.encode(object.key), VersionId: object.versionId, IsLatest: object.isLatest };
    return object.deleteMarker
      ? { DeleteMarker: { ...identity, LastModified: lastModified(object), Owner: OWNER } }
      : { Version: { ...identity, ...describe(object), Owner: OWNER } };
  });
  const heading = {
    Name: bucket,
    KeyMarker: listing.encode(keyMarker),
    VersionIdMarker: versionMarker,
    NextKeyMarker: page.next && listing.encode(page.next.key),
    NextVersionIdMarker: page.next?.entry?.versionId,
    MaxKeys: listing.limit,
    ...elements,
  };
  sendXml(exchange, "ListVersionsResult", [heading, ...entries, { CommonPrefixes }]);
}

function badMarker(message: string): S3Error {
  return new S3Error("InvalidArgument", message, { details: { ArgumentName: "version-id-marker" } });
}

export const LIST_OBJECT_VERSIONS_ROUTE: Route = {
  name: "ListObjectVersions",
  method: "GET",
  target: "bucket",
  selectors: ["versions"],
  parameters: [...LISTING_PARAMETERS, "max-keys", "key-marker", "version-id-marker"],
  ignoresCustomParameters: true,
  action: "s3:ListBucketVersions",
  run: listObjectVersions,
};
