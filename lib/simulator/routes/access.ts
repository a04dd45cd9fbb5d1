import { getBucketAcl, getObjectAcl, putBucketAcl, putObjectAcl } from "../operations/access/acls.ts";
import { getBucketPolicy, getBucketPolicyStatus, putBucketPolicy } from "../operations/access/policy.ts";
import {
  deleteSetting,
  getOwnershipControls,
  getPublicAccessBlock,
  getRequestPayment,
  putOwnershipControls,
  putPublicAccessBlock,
  putRequestPayment,
} from "../operations/access/settings.ts";
import type { Route } from "./route.ts";

function methodOf(name: string): string {
  return name.replace(/(?<=.)[A-Z].*/, "").toUpperCase();
}

function onBucket(name: string, selector: string, run: Route["run"], action: string = name): Route {
  return { name, method: methodOf(name), target: "bucket", selectors: [selector], action: `s3:${action}`, run };
}

function onObject(name: string, run: Route["run"], versionAction: string): Route {
  return { ...onBucket(name, "acl", run), target: "object", versionAction };
}

export const ACCESS_ROUTES: readonly Route[] = [
  onObject("GetObjectAcl", getObjectAcl, "s3:GetObjectVersionAcl"),
  onObject("PutObjectAcl", putObjectAcl, "s3:PutObjectVersionAcl"),
  onBucket("GetBucketAcl", "acl", getBucketAcl),
  onBucket("PutBucketAcl", "acl", putBucketAcl),
  onBucket("GetBucketPolicy", "policy", getBucketPolicy),
  onBucket("PutBucketPolicy", "policy", putBucketPolicy),
  onBucket("DeleteBucketPolicy", "policy", deleteSetting("policy")),
  onBucket("GetBucketPolicyStatus", "policyStatus", getBucketPolicyStatus),
  onBucket("GetBucketOwnershipControls", "ownershipControls", getOwnershipControls),
  onBucket("PutBucketOwnershipControls", "ownershipControls", putOwnershipControls),
  onBucket(
    "DeleteBucketOwnershipControls",
    "ownershipControls",
    deleteSetting("ownership"),
    "PutBucketOwnershipControls",
  ),
  onBucket("GetPublicAccessBlock", "publicAccessBlock", getPublicAccessBlock, "GetBucketPublicAccessBlock"),
  onBucket("PutPublicAccessBlock", "publicAccessBlock", putPublicAccessBlock, "PutBucketPublicAccessBlock"),
  onBucket(
    "DeletePublicAccessBlock",
    "publicAccessBlock",
    deleteSetting("publicAccessBlock"),
    "PutBucketPublicAccessBlock",
  ),
  onBucket("GetBucketRequestPayment", "requestPayment", getRequestPayment),
  onBucket("PutBucketRequestPayment", "requestPayment", putRequestPayment),
];
