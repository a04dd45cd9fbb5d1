import type { Exchange } from "../exchange.ts";
import { ACCESS_ROUTES } from "./access.ts";
import { ANNOTATION_ROUTES } from "./annotations.ts";
import { ARCHIVE_ROUTES } from "./archive.ts";
import { ATTRIBUTE_ROUTES } from "./attributes.ts";
import { BUCKET_ROUTES } from "./buckets.ts";
import { CORS_ROUTES } from "./cors.ts";
import { DIRECTORY_ROUTES } from "./directory.ts";
import { ENCRYPTION_ROUTES } from "./encryption.ts";
import { LOCK_ROUTES } from "./lock.ts";
import { MULTIPART_ROUTES } from "./multipart.ts";
import { OBJECT_ROUTES } from "./objects.ts";
import type { Route, Target } from "./route.ts";
import { TAGGING_ROUTES } from "./tagging.ts";
import { VERSION_ROUTES } from "./versions.ts";

/** A parameter outranks a header: `PUT ?tagging` is no copy, whatever headers it has. */
function specificity({ selectors = [], selectorHeader, selects }: Route): number {
  return selectors.length * 2 + (selectorHeader || selects ? 1 : 0);
}

export function mostSpecificFirst(routes: readonly Route[]): Route[] {
  return [...routes].sort((a, b) => specificity(b) - specificity(a));
}

/** Every operation of AWS that the simulator has. */
export const ROUTES: readonly Route[] = mostSpecificFirst([
  ...ACCESS_ROUTES,
  ...ANNOTATION_ROUTES,
  ...ARCHIVE_ROUTES,
  ...ATTRIBUTE_ROUTES,
  ...BUCKET_ROUTES,
  ...CORS_ROUTES,
  ...DIRECTORY_ROUTES,
  ...ENCRYPTION_ROUTES,
  ...LOCK_ROUTES,
  ...MULTIPART_ROUTES,
  ...OBJECT_ROUTES,
  ...TAGGING_ROUTES,
  ...VERSION_ROUTES,
]);

export function findRoute(exchange: Exchange): Route | undefined {
  const { method, bucket, key, query, headers } = exchange;
  const target: Target = key ? "object" : bucket ? "bucket" : "service";
  return (exchange.dialect?.routes ?? ROUTES).find(
    (route) =>
      route.method === method &&
      route.target === target &&
      (route.selectors ?? []).every((name) => query.has(name)) &&
      (!route.selectorHeader || route.selectorHeader in headers) &&
      (route.selects?.(exchange) ?? true),
  );
}
