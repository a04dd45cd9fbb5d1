import { restoreObject } from "../operations/archive/restore-object.ts";
import type { Route } from "./route.ts";

export const ARCHIVE_ROUTES: readonly Route[] = [
  {
    name: "RestoreObject",
    method: "POST",
    target: "object",
    selectors: ["restore"],
    action: "s3:RestoreObject",
    versionAction: "s3:RestoreObject",
    run: restoreObject,
  },
];
