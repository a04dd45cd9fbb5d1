import {
  deleteObjectAnnotation,
  getObjectAnnotation,
  putObjectAnnotation,
} from "../operations/annotations/annotations.ts";
import { listObjectAnnotations } from "../operations/annotations/list-annotations.ts";
import { onAnyVersion, type Route } from "./route.ts";

const NAMED = { selectors: ["annotation"], parameters: ["annotationName"] };

export const ANNOTATION_ROUTES: readonly Route[] = [
  { ...onAnyVersion("PutObjectAnnotation"), method: "PUT", ...NAMED, run: putObjectAnnotation },
  { ...onAnyVersion("DeleteObjectAnnotation"), method: "DELETE", ...NAMED, run: deleteObjectAnnotation },
  {
    ...onAnyVersion("GetObjectAnnotation"),
    method: "GET",
    selectors: ["annotation", "annotationName"],
    run: getObjectAnnotation,
  },
  {
    ...onAnyVersion("ListObjectAnnotations"),
    method: "GET",
    selectors: ["annotation"],
    parameters: ["annotation-prefix", "max-annotation-results", "continuation-token"],
    run: listObjectAnnotations,
  },
];
