import { deleteObject } from "../operations/versions/delete-object.ts";
import type { Route } from "./route.ts";

export const VERSION_ROUTES: readonly Route[] = [
  { name: "DeleteObject", method: "DELETE", target: "object", action: "s3:DeleteObject", run: deleteObject },
];
