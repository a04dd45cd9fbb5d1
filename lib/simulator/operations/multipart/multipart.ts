import { parseChecksumAlgorithm } from "../../../s3/checksums.ts";
import { S3Error } from "../../../s3/error.ts";
import { checksumTypes } from "../../../s3/multipart-checksums.ts";
import { parsePartNumber } from "../../../s3/range.ts";
import type { DigestedBlob } from "../../digested-blob.ts";
import type { Exchange } from "../../exchange.ts";
import type { Store } from "../../store/store.ts";
import type { Upload } from "../../store/uploads.ts";
import { storedHeaders } from "../objects/stored-headers.ts";
import { checksumHeaders, sendEmpty, sendXml } from "../reply.ts";
import { declaredAlgorithm, receiveBlob } from "../request-body.ts";

export function requireUpload({ bucket, key, query }: Exchange, store: Store): Upload {
  return store.uploads.require(bucket, key, query.get("uploadId") ?? "");
}

export function createMultipartUpload(exchange: Exchange, store: Store): void {
  const { bucket, key } = exchange;
  const checksum = requestedChecksum(exchange);
  const { id } = store.uploads.create(bucket, { key, settings: { headers: storedHeaders(exchange) }, checksum });
  const headers = checksum && {
    "x-amz-checksum-algorithm": checksum.algorithm.toUpperCase(),
    "x-amz-checksum-type": checksum.type,
  };
  sendXml(exchange, "InitiateMultipartUploadResult", { Bucket: bucket, Key: key, UploadId: id }, headers);
}

function requestedChecksum({ headers }: Exchange): Upload["checksum"] {
  const [name, wanted] = [headers["x-amz-checksum-algorithm"], headers["x-amz-checksum-type"]?.toUpperCase()];
  if (!name && wanted) throw new S3Error("InvalidRequest", "x-amz-checksum-type needs x-amz-checksum-algorithm.");
  if (!name) return undefined;
  const algorithm = parseChecksumAlgorithm(name);
  const type = checksumTypes(algorithm).find((candidate) => !wanted || candidate === wanted);
  if (type) return { algorithm, type };
  throw new S3Error(
    "InvalidRequest",
    `The ${wanted} checksum type cannot be used with the ${algorithm} checksum algorithm.`,
  );
}

export async function uploadPart(exchange: Exchange, store: Store): Promise<void> {
  const number = parsePartNumber(exchange.query.get("partNumber") ?? "");
  const expected = requireUpload(exchange, store).checksum?.algorithm;
  const declared = declaredAlgorithm(exchange);
  if (expected && declared && declared !== expected)
    throw new S3Error("InvalidRequest", `Checksum Type mismatch occurred, expected: ${expected}, actual: ${declared}`);
  const commit = ({ segment, etag, checksum }: DigestedBlob): void => {
    // The upload may have ended while the body arrived.
    const upload = requireUpload(exchange, store);
    store.uploads.putPart(upload, {
      number,
      size: segment.size,
      etag,
      checksum,
      modified: Date.now(),
      segments: [segment],
    });
  };
  const { etag, checksum } = await receiveBlob(exchange, store, commit, expected);
  sendEmpty(exchange, 200, { etag, ...((expected || declared) && checksumHeaders(checksum)) });
}

export function abortMultipartUpload(exchange: Exchange, store: Store): void {
  store.uploads.delete(requireUpload(exchange, store));
  sendEmpty(exchange, 204);
}
