import { S3Error } from "../../s3/error.ts";
import { responseOverrides } from "../../s3/overrides.ts";
import { parsePartNumber } from "../../s3/range.ts";
import type { SimulatedAccessPoint } from "../options.ts";
import type { Call } from "./call.ts";

export type Action = SimulatedAccessPoint["actions"][number];

const OBJECT_SUBRESOURCES = /^(acl|annotation|attributes|legal-hold|retention|tagging|torrent|uploadId)$/;
const BUCKET_SUBRESOURCES = new RegExp(
  "^(abac|accelerate|acl|analytics|cors|encryption|intelligent-tiering|inventory|lifecycle|location|logging|" +
    "metadataConfiguration|metadataTable|metrics|notification|object-lock|ownershipControls|policy|policyStatus|" +
    "publicAccessBlock|replication|requestPayment|session|tagging|uploads|versioning|versions|website)$",
);

/** Which of the four actions that a function can transform this request is, if any. */
export function actionOf({ method, key, query }: Call): Action | undefined {
  const subresources = key ? OBJECT_SUBRESOURCES : BUCKET_SUBRESOURCES;
  if ([...query.keys()].some((name) => subresources.test(name))) return undefined;
  if (method === "HEAD") return key ? "HeadObject" : undefined;
  if (method !== "GET") return undefined;
  if (key) return "GetObject";
  return query.get("list-type") === "2" ? "ListObjectsV2" : "ListObjects";
}

/** Throws for a request that S3 refuses before it invokes the function. */
export function checkRequest(
  { headers, query }: Call,
  action: Action,
  allowedFeatures: SimulatedAccessPoint["allowedFeatures"],
): void {
  if (action !== "GetObject" && action !== "HeadObject") return;
  const names = [...Object.keys(headers), ...query.keys()].map((name) => name.toLowerCase());
  if (names.some((name) => name.startsWith("x-amz-server-side-encryption-customer-")))
    throw new S3Error("InvalidRequest", "Object Lambda does not support customer-provided encryption keys (SSE-C).");

  const need = (feature: (typeof allowedFeatures)[number]): void => {
    if (!allowedFeatures.includes(feature))
      throw new S3Error("NotImplemented", `This access point's AllowedFeatures do not include ${feature}.`);
  };
  if (names.includes("range")) need(`${action}-Range`);
  const partNumber = query.get("partNumber");
  if (partNumber !== undefined) {
    need(`${action}-PartNumber`);
    parsePartNumber(partNumber);
  }
  if (action === "GetObject") responseOverrides(query);
}
