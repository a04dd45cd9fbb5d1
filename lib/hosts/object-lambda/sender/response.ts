// What may be sent through WriteGetObjectResponse. Field names are the SDK's.
import type { WriteGetObjectResponseCommandInput as SdkInput } from "@aws-sdk/client-s3";

export const SUCCESS_STATUSES = [200, 206] as const;
export const ERROR_STATUSES = [400, 401, 403, 404, 405, 409, 411, 412, 416, 500, 503] as const;

export const CHECKSUM_FIELDS = [
  "ChecksumCRC32",
  "ChecksumCRC32C",
  "ChecksumCRC64NVME",
  "ChecksumSHA1",
  "ChecksumSHA256",
  "ChecksumSHA512",
  "ChecksumMD5",
  "ChecksumXXHASH64",
  "ChecksumXXHASH3",
  "ChecksumXXHASH128",
] as const;

/** The fields that S3 forwards, each with the header that the caller gets. */
export const HEADER_BY_FIELD = {
  AcceptRanges: "accept-ranges",
  BucketKeyEnabled: "x-amz-server-side-encryption-bucket-key-enabled",
  CacheControl: "cache-control",
  ContentDisposition: "content-disposition",
  ContentEncoding: "content-encoding",
  ContentLanguage: "content-language",
  ContentRange: "content-range",
  ContentType: "content-type",
  DeleteMarker: "x-amz-delete-marker",
  ETag: "etag",
  Expiration: "x-amz-expiration",
  Expires: "expires",
  LastModified: "last-modified",
  MissingMeta: "x-amz-missing-meta",
  ObjectLockLegalHoldStatus: "x-amz-object-lock-legal-hold",
  ObjectLockMode: "x-amz-object-lock-mode",
  ObjectLockRetainUntilDate: "x-amz-object-lock-retain-until-date",
  PartsCount: "x-amz-mp-parts-count",
  ReplicationStatus: "x-amz-replication-status",
  RequestCharged: "x-amz-request-charged",
  Restore: "x-amz-restore",
  ServerSideEncryption: "x-amz-server-side-encryption",
  SSECustomerAlgorithm: "x-amz-server-side-encryption-customer-algorithm",
  SSECustomerKeyMD5: "x-amz-server-side-encryption-customer-key-md5",
  SSEKMSKeyId: "x-amz-server-side-encryption-aws-kms-key-id",
  StorageClass: "x-amz-storage-class",
  TagCount: "x-amz-tagging-count",
  VersionId: "x-amz-version-id",
} as const;

type DateField = "Expires" | "LastModified" | "ObjectLockRetainUntilDate";
type ChecksumField = (typeof CHECKSUM_FIELDS)[number];
export type ErrorStatus = (typeof ERROR_STATUSES)[number];

type Forwarded = Pick<SdkInput, Exclude<keyof typeof HEADER_BY_FIELD, DateField>> & {
  /** A string is sent as it is, since a source's `Expires` may be `0`. */
  [Field in DateField]?: Date | string | undefined;
} & { Metadata?: Readonly<Record<string, string | undefined>> | undefined };

type AtMostOneChecksum = {
  [Chosen in ChecksumField]: { [Field in ChecksumField]?: Field extends Chosen ? string | undefined : undefined };
}[ChecksumField];

/** Node streams and web streams are async iterables too. */
export type ResponseBody = string | Uint8Array | AsyncIterable<Uint8Array | string>;

type WithBody = { Body?: ResponseBody | undefined; ContentLength?: number | undefined };
type NoBody = { Body?: undefined; ContentLength?: undefined };
type NoErrorCode = { ErrorCode?: undefined; ErrorMessage?: undefined };

type StatusAndBody =
  | ({ StatusCode?: (typeof SUCCESS_STATUSES)[number] | ErrorStatus | undefined } & WithBody & NoErrorCode)
  | ({ StatusCode: 304 } & NoBody & NoErrorCode)
  | ({ StatusCode: ErrorStatus; ErrorCode: string; ErrorMessage?: string | undefined } & NoBody);

/** An answer to GetObject that S3 will accept. */
export type GetObjectResponse = Forwarded & AtMostOneChecksum & StatusAndBody;
