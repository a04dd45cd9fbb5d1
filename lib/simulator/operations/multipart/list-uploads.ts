import { isDirectoryBucket } from "../../../s3/directory-buckets.ts";
import type { XmlContent } from "../../../s3/xml.ts";
import { visibleOnly } from "../../access/limited-listing.ts";
import type { Exchange } from "../../exchange.ts";
import type { Store } from "../../store/store.ts";
import type { Upload } from "../../store/uploads.ts";
import { markerOf, tokenOf } from "../listing/continuation-token.ts";
import {
  countParameter,
  LISTING_PARAMETERS,
  type PagingQuery,
  pageElements,
  readPage,
  readPagingQuery,
} from "../listing/paging.ts";
import { checksumElements, OWNER, sendXml } from "../reply.ts";
import type { Route } from "../route.ts";
import { checkKeyForChecksums, requireUpload } from "./multipart.ts";

interface Marker {
  key: string;
  id: string;
}

/** A directory bucket takes no `upload-id-marker`, so its `key-marker` is a token that holds both. */
function readMarker({ bucket, query }: Exchange): Marker {
  const key = query.get("key-marker") ?? "";
  if (!key) return { key, id: "" };
  if (!isDirectoryBucket(bucket)) return { key, id: query.get("upload-id-marker") ?? "" };
  const [id = "", ...path] = markerOf(key, "key-marker").split("/");
  return { key: path.join("/"), id };
}

function markerElements(
  { bucket, query }: Exchange,
  { encode }: PagingQuery,
  from: Marker,
  next: Marker,
): Record<string, XmlContent> {
  if (isDirectoryBucket(bucket))
    return { KeyMarker: query.get("key-marker") ?? "", NextKeyMarker: next.key && tokenOf(`${next.id}/${next.key}`) };
  return {
    KeyMarker: encode(from.key),
    UploadIdMarker: from.id,
    NextKeyMarker: encode(next.key),
    NextUploadIdMarker: next.id,
  };
}

function listMultipartUploads(exchange: Exchange, store: Store): void {
  const { bucket } = exchange;
  const listing = readPagingQuery(exchange, "max-uploads");
  const marker = readMarker(exchange);
  const resume = marker.id ? Buffer.from(marker.key) : undefined;
  const scan = (from: Buffer): Iterable<Upload> =>
    store.uploads.scan(bucket, from, resume?.equals(from) ? marker.id : "");
  const page = readPage(listing, visibleOnly(exchange, scan), marker.key, resume);
  // Unlike other listings, this one names where it stopped on its last page too.
  const final = page.entries.at(-1);
  const last = page.next ?? { key: final?.key ?? "", entry: final };
  sendXml(exchange, "ListMultipartUploadsResult", {
    Bucket: bucket,
    ...markerElements(exchange, listing, marker, { key: last.key, id: last.entry?.id ?? "" }),
    MaxUploads: listing.limit,
    ...pageElements(listing, page),
    Upload: page.entries.map((upload) => ({
      Key: listing.encode(upload.key),
      Initiated: new Date(upload.initiated),
      ...uploadElements(upload),
    })),
  });
}

function listParts(exchange: Exchange, store: Store): void {
  const upload = requireUpload(exchange, store);
  checkKeyForChecksums(exchange, upload);
  const limit = countParameter(exchange, "max-parts", 1000);
  const marker = countParameter(exchange, "part-number-marker", 2 ** 31 - 1, 0);
  const found = store.uploads.parts(upload, marker, limit + 1);
  const parts = found.slice(0, limit);
  sendXml(exchange, "ListPartsResult", {
    Bucket: exchange.bucket,
    Key: upload.key,
    ...uploadElements(upload),
    PartNumberMarker: marker,
    NextPartNumberMarker: parts.at(-1)?.number ?? 0,
    MaxParts: limit,
    IsTruncated: limit > 0 && found.length > limit,
    Part: parts.map((part) => ({
      PartNumber: part.number,
      LastModified: new Date(part.modified),
      ETag: part.etag,
      Size: part.size,
      ...(upload.checksum && checksumElements(part.checksum)),
    })),
  });
}

function uploadElements({ id, checksum, settings }: Upload): Record<string, XmlContent> {
  return {
    UploadId: id,
    Initiator: OWNER,
    Owner: OWNER,
    StorageClass: settings.storageClass ?? "STANDARD",
    ChecksumAlgorithm: checksum?.algorithm.toUpperCase(),
    ChecksumType: checksum?.type,
  };
}

export const LIST_UPLOADS_ROUTES: readonly Route[] = [
  {
    name: "ListParts",
    method: "GET",
    target: "object",
    selectors: ["uploadId"],
    parameters: ["max-parts", "part-number-marker"],
    action: "s3:ListMultipartUploadParts",
    run: listParts,
  },
  {
    name: "ListMultipartUploads",
    method: "GET",
    target: "bucket",
    selectors: ["uploads"],
    parameters: [...LISTING_PARAMETERS, "max-uploads", "key-marker", "upload-id-marker"],
    action: "s3:ListBucketMultipartUploads",
    run: listMultipartUploads,
  },
];
