import { getObjectLockConfiguration, putObjectLockConfiguration } from "../operations/lock/configuration.ts";
import {
  getObjectLegalHold,
  getObjectRetention,
  putObjectLegalHold,
  putObjectRetention,
} from "../operations/lock/version-lock.ts";
import type { Route } from "./route.ts";

const OF_BUCKET = { target: "bucket", selectors: ["object-lock"] } as const;

/** An operation on an object whose IAM action is its own name, with or without a `versionId`. */
function onAnyVersion(name: string): Pick<Route, "name" | "target" | "action" | "versionAction"> {
  return { name, target: "object", action: `s3:${name}`, versionAction: `s3:${name}` };
}

export const LOCK_ROUTES: readonly Route[] = [
  {
    name: "PutObjectLockConfiguration",
    method: "PUT",
    ...OF_BUCKET,
    action: "s3:PutBucketObjectLockConfiguration",
    run: putObjectLockConfiguration,
  },
  {
    name: "GetObjectLockConfiguration",
    method: "GET",
    ...OF_BUCKET,
    action: "s3:GetBucketObjectLockConfiguration",
    run: getObjectLockConfiguration,
  },
  { ...onAnyVersion("PutObjectRetention"), method: "PUT", selectors: ["retention"], run: putObjectRetention },
  { ...onAnyVersion("GetObjectRetention"), method: "GET", selectors: ["retention"], run: getObjectRetention },
  { ...onAnyVersion("PutObjectLegalHold"), method: "PUT", selectors: ["legal-hold"], run: putObjectLegalHold },
  { ...onAnyVersion("GetObjectLegalHold"), method: "GET", selectors: ["legal-hold"], run: getObjectLegalHold },
];
