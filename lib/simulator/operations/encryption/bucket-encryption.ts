import { S3Error } from "../../../s3/error.ts";
import { isPrintableAscii } from "../../../s3/header-text.ts";
import { childNamed, childrenNamed, childText, malformed, type XmlElement } from "../../../s3/xml.ts";
import type { Exchange } from "../../exchange.ts";
import type { BucketSettings } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { sendEmpty, sendXml } from "../reply.ts";
import { receiveXml } from "../request-body.ts";
import type { Route } from "../route.ts";
import { isKms } from "./encryption.ts";

const ROOT = "ServerSideEncryptionConfiguration";

async function putBucketEncryption(exchange: Exchange, store: Store): Promise<void> {
  const root = await receiveXml(exchange);
  const [rule, second] = childrenNamed(root, "Rule");
  if (root?.name !== ROOT || !rule?.children.length || second) malformed("it needs exactly one Rule");
  const blocked = childrenNamed(childNamed(rule, "BlockedEncryptionTypes"), "EncryptionType").map(({ text }) => text);
  if (blocked.some((type) => type !== "SSE-C" && type !== "NONE")) malformed("EncryptionType is SSE-C or NONE");
  store.buckets.update(exchange.bucket, {
    encryption: defaultEncryption(rule),
    ...(blocked.length > 0 && { blocksCustomerKeys: blocked.includes("SSE-C") }),
  });
  sendEmpty(exchange, 200);
}

function defaultEncryption(rule: XmlElement): BucketSettings["encryption"] {
  const chosen = childNamed(rule, "ApplyServerSideEncryptionByDefault");
  if (!chosen) return undefined;
  const [kind, keyId = ""] = [childText(chosen, "SSEAlgorithm"), childText(chosen, "KMSMasterKeyID")];
  if (!isPrintableAscii(keyId)) throw new S3Error("InvalidArgument", "KMSMasterKeyID is not valid.");
  if (isKms(kind)) return { kind, keyId, bucketKey: childText(rule, "BucketKeyEnabled") === "true" };
  if (kind !== "AES256") malformed("SSEAlgorithm is AES256, aws:kms or aws:kms:dsse");
  if (!keyId) return { kind };
  throw new S3Error(
    "InvalidArgument",
    "A KMSMasterKeyID is not applicable if the default algorithm is not aws:kms or aws:kms:dsse.",
  );
}

function getBucketEncryption(exchange: Exchange, store: Store): void {
  const { encryption, blocksCustomerKeys } = store.buckets.require(exchange.bucket);
  const kms = encryption?.kind === "AES256" ? undefined : encryption;
  sendXml(exchange, ROOT, {
    Rule: {
      ApplyServerSideEncryptionByDefault: {
        SSEAlgorithm: kms?.kind ?? "AES256",
        KMSMasterKeyID: kms?.keyId || undefined,
      },
      BucketKeyEnabled: kms?.bucketKey ?? false,
      BlockedEncryptionTypes:
        blocksCustomerKeys === undefined ? undefined : { EncryptionType: blocksCustomerKeys ? "SSE-C" : "NONE" },
    },
  });
}

/** Goes back to SSE-S3. */
function deleteBucketEncryption(exchange: Exchange, store: Store): void {
  store.buckets.update(exchange.bucket, { encryption: undefined, blocksCustomerKeys: undefined });
  sendEmpty(exchange, 204);
}

export const BUCKET_ENCRYPTION_ROUTES: readonly Route[] = [
  {
    name: "GetBucketEncryption",
    method: "GET",
    target: "bucket",
    selectors: ["encryption"],
    action: "s3:GetEncryptionConfiguration",
    run: getBucketEncryption,
  },
  {
    name: "PutBucketEncryption",
    method: "PUT",
    target: "bucket",
    selectors: ["encryption"],
    action: "s3:PutEncryptionConfiguration",
    run: putBucketEncryption,
  },
  {
    name: "DeleteBucketEncryption",
    method: "DELETE",
    target: "bucket",
    selectors: ["encryption"],
    action: "s3:PutEncryptionConfiguration",
    run: deleteBucketEncryption,
  },
];
