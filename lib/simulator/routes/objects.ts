import { postObject } from "../operations/form/post-object.ts";
import { copyObject } from "../operations/objects/copy-object.ts";
import { getObject } from "../operations/objects/get-object.ts";
import { putObject } from "../operations/objects/write-object.ts";
import type { Route } from "./route.ts";

const READING = {
  target: "object",
  parameters: ["partNumber"],
  ignoresCustomParameters: true,
  action: "s3:GetObject",
  versionAction: "s3:GetObjectVersion",
  run: getObject,
} as const;

export const OBJECT_ROUTES: readonly Route[] = [
  { name: "GetObject", method: "GET", ...READING },
  { name: "HeadObject", method: "HEAD", ...READING },
  { name: "PutObject", method: "PUT", target: "object", action: "s3:PutObject", conditional: true, run: putObject },
  {
    name: "CopyObject",
    method: "PUT",
    target: "object",
    selectorHeader: "x-amz-copy-source",
    action: "s3:PutObject",
    conditional: true,
    run: copyObject,
  },
  { name: "PostObject", method: "POST", target: "bucket", action: undefined, run: postObject },
];
