import { S3Error } from "../../../s3/error.ts";
import type { Exchange } from "../../exchange.ts";
import type { Store } from "../../store/store.ts";
import { countParameter } from "../listing/paging.ts";
import { requireVersion } from "../objects/find-version.ts";
import { sendXml } from "../reply.ts";
import type { Route } from "../route.ts";
import { parentVersionHeader } from "./parent.ts";
import { MAX_ANNOTATIONS, requestedPrefix } from "./rules.ts";

function listObjectAnnotations(exchange: Exchange, store: Store): void {
  const prefix = requestedPrefix(exchange);
  const limit = countParameter(exchange, "max-annotation-results", MAX_ANNOTATIONS);
  const token = exchange.query.get("continuation-token");
  const from = token === undefined ? prefix : nameIn(token, prefix);
  const parent = requireVersion(exchange, store);
  const found = store.annotations.list(parent.sequence, from, limit + 1).filter(({ name }) => name.startsWith(prefix));
  const page = found.slice(0, limit);
  const next = limit > 0 ? found[limit] : undefined;
  const content = {
    Annotations: {
      AnnotationEntry: page.map(({ name, modified, etag, checksum, segment }) => ({
        AnnotationName: name,
        LastModified: new Date(modified),
        ETag: etag,
        ChecksumAlgorithm: checksum.algorithm.toUpperCase(),
        Size: segment.size,
      })),
    },
    Bucket: exchange.bucket,
    Key: exchange.key,
    AnnotationPrefix: prefix || undefined,
    MaxAnnotationResults: limit,
    AnnotationCount: page.length,
    ContinuationToken: token,
    NextContinuationToken: next && tokenFor(next.name),
  };
  sendXml(exchange, "ListObjectAnnotationsOutput", content, parentVersionHeader(exchange, store, parent));
}

function tokenFor(name: string): string {
  return Buffer.from(name).toString("base64url");
}

function nameIn(token: string, prefix: string): string {
  const name = Buffer.from(token, "base64url").toString();
  if (name !== "" && name.startsWith(prefix) && tokenFor(name) === token) return name;
  throw new S3Error("InvalidArgument", "The continuation token provided is incorrect", {
    details: { ArgumentName: "continuation-token" },
  });
}

export const LIST_OBJECT_ANNOTATIONS_ROUTE: Route = {
  name: "ListObjectAnnotations",
  method: "GET",
  target: "object",
  selectors: ["annotation"],
  parameters: ["annotation-prefix", "max-annotation-results", "continuation-token"],
  action: "s3:ListObjectAnnotations",
  versionAction: "s3:ListObjectVersionAnnotations",
  run: listObjectAnnotations,
};
