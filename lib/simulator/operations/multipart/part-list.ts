// The parts that CompleteMultipartUpload names, checked against those that were uploaded.
import { createHash } from "node:crypto";
import { CHECKSUM_ALGORITHMS, type Checksum, checksumElement } from "../../../s3/checksums.ts";
import { S3Error } from "../../../s3/error.ts";
import { childrenNamed, childText, malformed, type XmlElement } from "../../../s3/xml.ts";
import type { Store } from "../../store/store.ts";
import type { Upload, UploadedPart } from "../../store/uploads.ts";

const MIN_PART_BYTES = 5 * 1024 * 1024;

export interface ListedPart {
  number: number;
  etag: string;
  checksums: Checksum[];
}

export function readPartList(document: XmlElement | undefined): ListedPart[] {
  const listed = childrenNamed(document, "Part").map(readPart);
  if (listed.length === 0) malformed("it needs at least one Part");
  if (listed.some(({ number }, index) => number <= (listed[index - 1]?.number ?? -1)))
    throw new S3Error("InvalidPartOrder", "The list of parts was not in ascending order.");
  return listed;
}

function readPart(element: XmlElement): ListedPart {
  const [number, etag] = [childText(element, "PartNumber")?.trim() ?? "", childText(element, "ETag")];
  if (!/^\d+$/.test(number) || etag === undefined) malformed("each Part needs a PartNumber and an ETag");
  const checksums = CHECKSUM_ALGORITHMS.flatMap((algorithm) => {
    const value = childText(element, checksumElement(algorithm))?.trim();
    return value ? [{ algorithm, value }] : [];
  });
  return { number: Number(number), etag: `"${etag.trim().replaceAll('"', "")}"`, checksums };
}

export function checkConsecutive(listed: readonly ListedPart[]): void {
  if (listed.some(({ number }, index) => number !== index + 1))
    throw new S3Error("InvalidPartOrder", "The part numbers of this upload must be consecutive, and begin with 1.");
}

export function chooseParts(listed: readonly ListedPart[], upload: Upload, store: Store): UploadedPart[] {
  const byNumber = new Map(store.uploads.parts(upload).map((part) => [part.number, part]));
  const parts = listed.map((named) => matchingPart(named, upload, byNumber.get(named.number)));
  const small = parts.slice(0, -1).find((part) => part.size < MIN_PART_BYTES);
  if (!small) return parts;
  throw new S3Error("EntityTooSmall", `Part ${small.number} is smaller than 5 MiB, and is not the last.`, {
    details: { ProposedSize: `${small.size}`, MinSizeAllowed: `${MIN_PART_BYTES}`, PartNumber: `${small.number}` },
  });
}

function matchingPart(named: ListedPart, upload: Upload, part: UploadedPart | undefined): UploadedPart {
  const { number, etag, checksums } = named;
  const fits = ({ algorithm, value }: Checksum): boolean =>
    algorithm === part?.checksum.algorithm && value === part.checksum.value;
  if (part?.etag !== etag || !checksums.every(fits))
    throw new S3Error("InvalidPart", `Part ${number} was not uploaded, or its ETag or checksum does not match.`, {
      details: { UploadId: upload.id, PartNumber: `${number}` },
    });
  if (upload.checksum?.type === "COMPOSITE" && checksums.length === 0)
    throw new S3Error(
      "InvalidRequest",
      `The upload was created using a ${upload.checksum.algorithm} checksum. The complete request must include the checksum for each part. It was missing for part ${number} in the request.`,
    );
  return part;
}

export function multipartEtag(parts: readonly { etag: string }[]): string {
  const hash = createHash("md5");
  for (const { etag } of parts) hash.update(Buffer.from(etag.slice(1, 33), "hex"));
  return `"${hash.digest("hex")}-${parts.length}"`;
}
