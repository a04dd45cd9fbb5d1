import { S3Error } from "../../../s3/error.ts";
import { childText, type XmlElement } from "../../../s3/xml.ts";
import type { Exchange } from "../../exchange.ts";
import type { Bucket } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { notImplemented } from "../../unsupported.ts";
import { sendEmpty, sendXml } from "../reply.ts";
import { receiveXml } from "../request-body.ts";
import type { Route } from "../route.ts";

function getBucketVersioning(exchange: Exchange, store: Store): void {
  sendXml(exchange, "VersioningConfiguration", { Status: store.buckets.require(exchange.bucket).versioning });
}

async function putBucketVersioning(exchange: Exchange, store: Store): Promise<void> {
  const configuration = await receiveXml(exchange);
  if (childText(configuration, "MfaDelete") === "Enabled") throw notImplemented("MFA delete");
  const { versioning } = readVersioning(configuration, store.buckets.require(exchange.bucket));
  store.buckets.update(exchange.bucket, { versioning });
  sendEmpty(exchange, 200);
}

export function readVersioning(
  configuration: XmlElement | undefined,
  bucket: Bucket,
): Pick<Bucket, "versioning" | "mfaDelete"> {
  if (!configuration) throw new S3Error("MissingRequestBodyError", "Request Body is empty");
  if (configuration.name !== "VersioningConfiguration")
    throw new S3Error("MalformedXML", "The root element must be VersioningConfiguration.");
  const [status, mfaDelete] = ["Status", "MfaDelete"].map((name) => childText(configuration, name));
  if (mfaDelete !== undefined && mfaDelete !== "Enabled" && mfaDelete !== "Disabled")
    throw new S3Error("MalformedXML", "MfaDelete must be Enabled or Disabled.");
  if (status === undefined)
    throw new S3Error("IllegalVersioningConfigurationException", "The Versioning element must be specified");
  if (status !== "Enabled" && status !== "Suspended")
    throw new S3Error("MalformedXML", "Status must be Enabled or Suspended.");
  if (status === "Suspended" && bucket.objectLock) {
    const message =
      "An Object Lock configuration is present on this bucket, so the versioning state cannot be changed.";
    throw new S3Error("InvalidBucketState", message, { status: 409 });
  }
  return { versioning: status, mfaDelete: mfaDelete === undefined ? bucket.mfaDelete : mfaDelete === "Enabled" };
}

export const VERSIONING_ROUTES: readonly Route[] = [
  {
    name: "GetBucketVersioning",
    method: "GET",
    target: "bucket",
    selectors: ["versioning"],
    action: "s3:GetBucketVersioning",
    run: getBucketVersioning,
  },
  {
    name: "PutBucketVersioning",
    method: "PUT",
    target: "bucket",
    selectors: ["versioning"],
    action: "s3:PutBucketVersioning",
    run: putBucketVersioning,
  },
];
