import {
  deleteObjectAnnotation,
  getObjectAnnotation,
  putObjectAnnotation,
} from "../operations/annotations/annotations.ts";
import { listObjectAnnotations } from "../operations/annotations/list-annotations.ts";
import type { Route } from "./route.ts";

const OF_ONE = { selectors: ["annotation"], parameters: ["annotationName"] };

function named(name: string): Pick<Route, "name" | "target" | "action" | "versionAction"> {
  const action = `s3:${name}`;
  return { name, target: "object", action, versionAction: action.replace("Object", "ObjectVersion") };
}

export const ANNOTATION_ROUTES: readonly Route[] = [
  { ...named("PutObjectAnnotation"), method: "PUT", ...OF_ONE, run: putObjectAnnotation },
  { ...named("DeleteObjectAnnotation"), method: "DELETE", ...OF_ONE, run: deleteObjectAnnotation },
  {
    ...named("GetObjectAnnotation"),
    method: "GET",
    selectors: ["annotation", "annotationName"],
    run: getObjectAnnotation,
  },
  {
    ...named("ListObjectAnnotations"),
    method: "GET",
    selectors: ["annotation"],
    parameters: ["annotation-prefix", "max-annotation-results", "continuation-token"],
    run: listObjectAnnotations,
  },
];
