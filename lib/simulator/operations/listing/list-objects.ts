import { S3Error } from "../../../s3/error.ts";
import type { XmlContent } from "../../../s3/xml.ts";
import type { Exchange } from "../../exchange.ts";
import type { ObjectSummary } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { OWNER, sendXml } from "../reply.ts";
import { type Listing, type Page, pageElements, readListing, readPage } from "./paging.ts";

const TOKEN_VERSION = "1";

export function listObjects(exchange: Exchange, store: Store): void {
  const { bucket, query } = exchange;
  const listing = readListing(exchange, "max-keys");
  const marker = query.get("marker") ?? "";
  const page = readPage(listing, (from) => store.objects.scan(bucket, from), marker);
  sendXml(exchange, "ListBucketResult", {
    Name: bucket,
    Marker: listing.encode(marker),
    NextMarker: listing.delimiter && page.next ? listing.encode(page.next.key) : undefined,
    ...objectElements(listing, page, true),
  });
}

export function listObjectsV2(exchange: Exchange, store: Store): void {
  const { bucket, query } = exchange;
  if (query.get("list-type") !== "2") throw new S3Error("InvalidArgument", "Invalid List Type specified in Request");
  const listing = readListing(exchange, "max-keys");
  const [token, startAfter] = [query.get("continuation-token"), query.get("start-after")];
  const page = readPage(
    listing,
    (from) => store.objects.scan(bucket, from),
    token ? markerOf(token) : (startAfter ?? ""),
  );
  sendXml(exchange, "ListBucketResult", {
    Name: bucket,
    StartAfter: startAfter && listing.encode(startAfter),
    ContinuationToken: token,
    NextContinuationToken: page.next && tokenOf(page.next.key),
    KeyCount: page.entries.length + page.prefixes.length,
    ...objectElements(listing, page, query.get("fetch-owner")?.toLowerCase() === "true"),
  });
}

function objectElements(listing: Listing, page: Page<ObjectSummary>, withOwner: boolean): Record<string, XmlContent> {
  const { CommonPrefixes, ...elements } = pageElements(listing, page);
  const Contents = page.entries.map((object) => ({
    Key: listing.encode(object.key),
    LastModified: new Date(object.modified - (object.modified % 1000)),
    ETag: object.etag,
    ChecksumAlgorithm: object.checksum?.algorithm.toUpperCase(),
    ChecksumType: object.checksum?.type,
    Size: object.size,
    Owner: withOwner ? OWNER : undefined,
    StorageClass: "STANDARD",
  }));
  return { MaxKeys: listing.limit, ...elements, Contents, CommonPrefixes };
}

function tokenOf(marker: string): string {
  return TOKEN_VERSION + Buffer.from(marker).toString("base64url");
}

function markerOf(token: string): string {
  const marker = Buffer.from(token.slice(TOKEN_VERSION.length), "base64url").toString();
  if (tokenOf(marker) === token) return marker;
  throw new S3Error("InvalidArgument", "The continuation token provided is incorrect");
}
