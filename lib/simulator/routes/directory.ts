import { appendObject } from "../operations/directory/append-object.ts";
import { asksForDirectoryBuckets, listDirectoryBuckets } from "../operations/directory/directory-buckets.ts";
import { renameObject } from "../operations/directory/rename-object.ts";
import { createSession } from "../operations/directory/sessions.ts";
import type { Route } from "./route.ts";

const WRITE = { method: "PUT", target: "object", action: "s3:PutObject", conditional: true } as const;

export const DIRECTORY_ROUTES: readonly Route[] = [
  {
    name: "ListDirectoryBuckets",
    method: "GET",
    target: "service",
    selects: asksForDirectoryBuckets,
    parameters: ["max-directory-buckets", "continuation-token"],
    action: "s3:ListAllMyBuckets",
    run: listDirectoryBuckets,
  },
  {
    name: "CreateSession",
    method: "GET",
    target: "bucket",
    selectors: ["session"],
    action: undefined,
    run: createSession,
  },
  {
    name: "RenameObject",
    ...WRITE,
    selectors: ["renameObject"],
    selectorHeader: "x-amz-rename-source",
    run: renameObject,
  },
  { name: "AppendObject", ...WRITE, selectorHeader: "x-amz-write-offset-bytes", run: appendObject },
];
