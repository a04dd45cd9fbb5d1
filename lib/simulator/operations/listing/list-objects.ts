import { S3Error } from "../../../s3/error.ts";
import { encodeSparingly } from "../../../s3/listing.ts";
import type { XmlContent } from "../../../s3/xml.ts";
import { visibleOnly } from "../../access/limited-listing.ts";
import type { Exchange } from "../../exchange.ts";
import type { ObjectSummary } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { OWNER, sendXml } from "../reply.ts";
import type { Route } from "../route.ts";
import { markerOf, tokenOf } from "./continuation-token.ts";
import { objectDescriber } from "./listed-object.ts";
import { LISTING_PARAMETERS, type Page, type PagingQuery, pageElements, readPage, readPagingQuery } from "./paging.ts";

function scanOf(exchange: Exchange, store: Store): (from: Buffer) => Iterable<ObjectSummary> {
  return visibleOnly(exchange, (from) => store.objects.scan(exchange.bucket, from));
}

function listObjects(exchange: Exchange, store: Store): void {
  const { bucket, query } = exchange;
  const listing = readPagingQuery(exchange, "max-keys");
  const marker = query.get("marker") ?? "";
  const page = readPage(listing, scanOf(exchange, store), marker);
  sendXml(exchange, "ListBucketResult", {
    Name: bucket,
    Marker: listing.encode(marker),
    NextMarker: listing.delimiter && page.next ? listing.encode(page.next.key) : undefined,
    ...objectElements(exchange, store, listing, page, true),
    Prefix: encodeSparingly(listing.prefix, listing.encode),
  });
}

function listObjectsV2(exchange: Exchange, store: Store): void {
  const { bucket, query } = exchange;
  if (query.get("list-type") !== "2") throw new S3Error("InvalidArgument", "Invalid List Type specified in Request");
  const listing = readPagingQuery(exchange, "max-keys");
  const [token, startAfter] = [query.get("continuation-token"), query.get("start-after")];
  const page = readPage(listing, scanOf(exchange, store), token ? markerOf(token) : (startAfter ?? ""));
  sendXml(exchange, "ListBucketResult", {
    Name: bucket,
    StartAfter: startAfter && listing.encode(startAfter),
    ContinuationToken: token,
    NextContinuationToken: page.next && tokenOf(page.next.key),
    KeyCount: page.entries.length + page.prefixes.length,
    ...objectElements(exchange, store, listing, page, query.get("fetch-owner")?.toLowerCase() === "true"),
  });
}

function objectElements(
  exchange: Exchange,
  store: Store,
  listing: PagingQuery,
  page: Page<ObjectSummary>,
  withOwner: boolean,
): Record<string, XmlContent> {
  const { CommonPrefixes, ...elements } = pageElements(listing, page);
  const describe = objectDescriber(exchange, store);
  const Contents = page.entries.map((object) => ({
    Key: listing.encode(object.key),
    ...describe(object),
    Owner: withOwner ? OWNER : undefined,
  }));
  return { MaxKeys: listing.limit, ...elements, Contents, CommonPrefixes };
}

export const LIST_OBJECTS_ROUTES: readonly Route[] = [
  {
    name: "ListObjectsV2",
    method: "GET",
    target: "bucket",
    selectors: ["list-type"],
    parameters: [...LISTING_PARAMETERS, "max-keys", "continuation-token", "start-after", "fetch-owner"],
    ignoresCustomParameters: true,
    action: "s3:ListBucket",
    run: listObjectsV2,
  },
  {
    name: "ListObjects",
    method: "GET",
    target: "bucket",
    parameters: [...LISTING_PARAMETERS, "max-keys", "marker"],
    ignoresCustomParameters: true,
    action: "s3:ListBucket",
    run: listObjects,
  },
];
