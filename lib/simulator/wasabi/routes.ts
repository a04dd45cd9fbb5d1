import type { Route } from "../operations/route.ts";
import { mostSpecificFirst, ROUTES } from "../routes.ts";
import { getBucketCompliance, putBucketCompliance } from "./compliance/bucket-compliance.ts";
import { getObjectCompliance, putObjectCompliance } from "./compliance/object-compliance.ts";
import { appendToObject, composeObject } from "./compose.ts";
import { copyAsLink } from "./copy.ts";
import { getVersioningWithMfa, MFA_HEADER, putVersioningWithMfa } from "./mfa-delete.ts";
import { moveObjects } from "./move.ts";

const WRITE = { method: "PUT", target: "object", action: "s3:PutObject" } as const;

function compliance(name: string, target: Route["target"], run: Route["run"]): Route {
  const [method, action] = [name.slice(0, 3).toUpperCase(), `s3:${name}`];
  return {
    name,
    method,
    target,
    selectors: ["compliance"],
    action,
    run,
    ...(target === "object" && { versionAction: action }),
  };
}

const EXTENSIONS: readonly Route[] = [
  { name: "MoveObject", ...WRITE, method: "MOVE", run: moveObjects },
  { name: "MoveObject", ...WRITE, method: "MOVE", target: "bucket", run: moveObjects },
  { name: "ComposeObject", ...WRITE, selectors: ["compose"], run: composeObject },
  { name: "AppendToObject", ...WRITE, selectors: ["append"], run: appendToObject },
  compliance("GetBucketCompliance", "bucket", getBucketCompliance),
  compliance("PutBucketCompliance", "bucket", putBucketCompliance),
  compliance("GetObjectCompliance", "object", getObjectCompliance),
  compliance("PutObjectCompliance", "object", putObjectCompliance),
];

const CHANGES: Readonly<Record<string, Partial<Route>>> = {
  CopyObject: { run: copyAsLink },
  DeleteObject: { headers: [MFA_HEADER] },
  DeleteObjects: { headers: [MFA_HEADER] },
  GetBucketVersioning: { run: getVersioningWithMfa },
  PutBucketVersioning: { headers: [MFA_HEADER], run: putVersioningWithMfa },
};

/** Wasabi promises no conditional write, so none is honoured. */
export const WASABI_ROUTES: readonly Route[] = mostSpecificFirst([
  ...EXTENSIONS,
  ...ROUTES.map((route) => ({ ...route, conditional: false, ...CHANGES[route.name] })),
]);
