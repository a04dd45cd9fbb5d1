import { getObjectAttributes } from "../operations/attributes/get-attributes.ts";
import type { Route } from "./route.ts";

export const ATTRIBUTE_ROUTES: readonly Route[] = [
  {
    name: "GetObjectAttributes",
    method: "GET",
    target: "object",
    selectors: ["attributes"],
    action: "s3:GetObjectAttributes",
    versionAction: "s3:GetObjectVersionAttributes",
    run: getObjectAttributes,
  },
];
