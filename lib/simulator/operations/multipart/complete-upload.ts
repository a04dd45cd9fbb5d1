import { createHash } from "node:crypto";
import { CHECKSUM_ALGORITHMS, checksumElement, checksumIn, checksumMismatch } from "../../../s3/checksums.ts";
import { S3Error } from "../../../s3/error.ts";
import { combinedCrc, compositeChecksum } from "../../../s3/multipart-checksums.ts";
import { splitUrl } from "../../../s3/uri.ts";
import { childrenNamed, childText, type XmlElement } from "../../../s3/xml.ts";
import { DEFAULT_CHECKSUM } from "../../digested-blob.ts";
import type { Exchange } from "../../exchange.ts";
import type { NewObject } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import type { Upload, UploadedPart } from "../../store/uploads.ts";
import { checksumElements, sendXml } from "../reply.ts";
import { receiveXml } from "../request-body.ts";
import { requireUpload } from "./multipart.ts";

const MIN_PART_BYTES = 5 * 1024 * 1024;

/** The object takes over the parts' blobs, so no byte is read or copied. */
export async function completeMultipartUpload(exchange: Exchange, store: Store): Promise<void> {
  const { bucket, key } = exchange;
  const listed = childrenNamed(await receiveXml(exchange), "Part");
  const upload = requireUpload(exchange, store);
  const checksum = await objectChecksum(upload, chooseParts(listed, store.uploads.parts(upload)));
  // Chosen again, because a part may have been replaced or the upload ended during that wait.
  const parts = chooseParts(listed, store.uploads.parts(requireUpload(exchange, store)));
  const object: NewObject = {
    key,
    size: parts.reduce((sum, part) => sum + part.size, 0),
    etag: multipartEtag(parts),
    modified: Date.now(),
    checksum,
    ...upload.settings,
    segments: parts.flatMap((part) => part.segments),
    parts: parts.map((part) => ({ number: part.number, size: part.size, checksum: part.checksum })),
  };
  checkExpectations(exchange, object);
  store.transaction(() => {
    store.objects.put(store.buckets.require(bucket), object);
    store.uploads.delete(upload);
  });
  sendXml(exchange, "CompleteMultipartUploadResult", {
    Location: `http://${exchange.headers.host}${splitUrl(exchange.request.url ?? "").path}`,
    Bucket: bucket,
    Key: key,
    ETag: object.etag,
    ...checksumElements(checksum),
  });
}

function chooseParts(listed: readonly XmlElement[], uploaded: readonly UploadedPart[]): UploadedPart[] {
  const numbers = listed.map((element) => Number(childText(element, "PartNumber")));
  if (numbers.length === 0 || !numbers.every(Number.isInteger))
    throw new S3Error("MalformedXML", "The body must list at least one Part, each with a PartNumber and an ETag.");
  if (numbers.some((number, index) => number <= (numbers[index - 1] ?? -1)))
    throw new S3Error("InvalidPartOrder", "The list of parts was not in ascending order.");
  const byNumber = new Map(uploaded.map((part) => [part.number, part]));
  const parts = listed.map((element, index) => {
    const part = byNumber.get(numbers[index] ?? 0);
    if (part && describes(element, part)) return part;
    throw new S3Error(
      "InvalidPart",
      `Part ${numbers[index]} was not uploaded, or its ETag or checksum does not match.`,
    );
  });
  const small = parts.slice(0, -1).find((part) => part.size < MIN_PART_BYTES);
  if (small) throw new S3Error("EntityTooSmall", `Part ${small.number} is smaller than 5 MiB, and is not the last.`);
  return parts;
}

function describes(element: XmlElement, { etag, checksum }: UploadedPart): boolean {
  if (`"${childText(element, "ETag")?.trim().replaceAll('"', "")}"` !== etag) return false;
  return CHECKSUM_ALGORITHMS.every((algorithm) => {
    const value = childText(element, checksumElement(algorithm));
    return !value || (algorithm === checksum.algorithm && value === checksum.value);
  });
}

function multipartEtag(parts: readonly UploadedPart[]): string {
  const hash = createHash("md5");
  for (const { etag } of parts) hash.update(etag.slice(1, -1), "hex");
  return `"${hash.digest("hex")}-${parts.length}"`;
}

async function objectChecksum(upload: Upload, parts: readonly UploadedPart[]): Promise<NewObject["checksum"]> {
  const { algorithm, type } = upload.checksum ?? { algorithm: DEFAULT_CHECKSUM, type: "FULL_OBJECT" };
  if (parts.some((part) => part.checksum.algorithm !== algorithm)) return undefined;
  const digests = parts.map(({ size, checksum }) => ({ size, value: checksum.value }));
  const value = type === "COMPOSITE" ? await compositeChecksum(algorithm, digests) : combinedCrc(algorithm, digests);
  return { algorithm, type, value };
}

function checkExpectations({ headers }: Exchange, { size, checksum }: NewObject): void {
  if (Number(headers["x-amz-mp-object-size"] ?? size) !== size)
    throw new S3Error("InvalidRequest", `x-amz-mp-object-size does not match the parts, which hold ${size} bytes.`);
  const type = headers["x-amz-checksum-type"];
  if (type && type.toUpperCase() !== checksum?.type)
    throw new S3Error("BadDigest", "x-amz-checksum-type is not the one that the upload was created with.");
  const expected = checksumIn(headers);
  if (!expected) return;
  if (expected.algorithm !== checksum?.algorithm)
    throw new S3Error(
      "InvalidRequest",
      `The upload was not created with the ${expected.algorithm} checksum algorithm.`,
    );
  // The count of parts that ends a composite checksum is optional here.
  if (![checksum.value, checksum.value.split("-")[0]].includes(expected.value))
    throw checksumMismatch(expected.algorithm);
}
