// What the store keeps, as JSON. These shapes are the data folder's format: add optional fields, and change none.
import type { Checksum } from "../../s3/checksums.ts";
import type { ChecksumType } from "../../s3/multipart-checksums.ts";
import type { Segment } from "./blobs.ts";

export type Tags = [key: string, value: string][];

export interface AclGrant {
  grantee: { id: string } | { uri: string };
  permission: "READ" | "WRITE" | "READ_ACP" | "WRITE_ACP" | "FULL_CONTROL";
}

export type Encryption =
  | { kind: "AES256" }
  | { kind: "aws:kms" | "aws:kms:dsse"; keyId: string; context?: string | undefined; bucketKey?: boolean | undefined }
  /** The customer's key is never stored: only a salted hash, by which to know it again. */
  | { kind: "customer"; salt: string; keyHash: string };

export type LockMode = "GOVERNANCE" | "COMPLIANCE";

/** What an upload's request chooses for its object. */
export interface ObjectSettings {
  /** Descriptive headers and user metadata, ready to send. */
  headers: Record<string, string>;
  /** Absent: `STANDARD`. */
  storageClass?: string | undefined;
  encryption?: Encryption | undefined;
  tags?: Tags | undefined;
  /** Absent: private. */
  acl?: AclGrant[] | undefined;
  retention?: { mode: LockMode; until: number } | undefined;
  legalHold?: boolean | undefined;
}

export interface ObjectPart {
  number: number;
  size: number;
  checksum: Checksum;
}

/** What only a read needs. It may be long, so listings do not load it. */
export interface ObjectContent {
  segments: Segment[];
  /** Only after a multipart upload. */
  parts?: ObjectPart[] | undefined;
  /** Only after a compose or an append: the ETag, in hex, of each upload that it links to. */
  originals?: string[] | undefined;
}

/** Wasabi's compliance, on one version. */
export interface ObjectCompliance {
  conditionalHold?: boolean | undefined;
  /** When the conditional hold ended. */
  released?: number | undefined;
  legalHold?: boolean | undefined;
  retainUntil?: number | undefined;
}

/** Wasabi's compliance, while it is enabled. */
export interface BucketCompliance {
  retentionDays: number;
  conditionalHold: boolean;
  deleteAfterRetention: boolean;
  /** From then on, the settings cannot be reduced. */
  lockTime?: number | undefined;
}

export interface NewObject extends ObjectSettings, ObjectContent {
  key: string;
  size: number;
  etag: string;
  modified: number;
  checksum?: (Checksum & { type: ChecksumType }) | undefined;
  /** The multipart upload that made it. */
  upload?: { id: string; namedChecksum: boolean } | undefined;
  deleteMarker?: boolean | undefined;
  /** The restored copy of an archived object. */
  restore?: { ready: number; expires: number } | undefined;
  /** It came from the seed folder, and nobody has replaced it. */
  seeded?: boolean | undefined;
  compliance?: ObjectCompliance | undefined;
}

export interface StoredObject extends NewObject {
  /** Unique in the store, and larger for a later write. */
  sequence: number;
  /** `"null"` unless it was written with versioning enabled. */
  versionId: string;
  isLatest: boolean;
}

export type ObjectSummary = Omit<StoredObject, keyof ObjectContent>;

export interface CorsRule {
  id?: string | undefined;
  origins: string[];
  methods: string[];
  headers: string[];
  exposed: string[];
  maxAge?: number | undefined;
}

export interface BucketSettings {
  /** Absent: never enabled. */
  versioning?: "Enabled" | "Suspended" | undefined;
  /** Present once Object Lock is on. */
  objectLock?: { defaultRetention?: { mode: LockMode; days?: number; years?: number } | undefined } | undefined;
  /** Absent: us-east-1. */
  location?: string | undefined;
  /** A directory bucket's zone. */
  zone?: { type: "AvailabilityZone" | "LocalZone"; id: string } | undefined;
  encryption?: Exclude<Encryption, { kind: "customer" }> | undefined;
  blocksCustomerKeys?: boolean | undefined;
  tags?: Tags | undefined;
  acl?: AclGrant[] | undefined;
  /** As it was put. */
  policy?: string | undefined;
  ownership?: string | undefined;
  publicAccessBlock?: Record<string, boolean> | undefined;
  requesterPays?: boolean | undefined;
  cors?: CorsRule[] | undefined;
  /** The access key that turned Requester Pays on, and so need not agree to pay. */
  ownerKey?: string | undefined;
  compliance?: BucketCompliance | undefined;
  mfaDelete?: boolean | undefined;
}

export interface Bucket extends BucketSettings {
  name: string;
  created: number;
}
