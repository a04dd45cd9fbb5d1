import type { Action } from "../../s3/access-point.ts";
import { S3Error } from "../../s3/error.ts";
import { mayOnly } from "../access/rights.ts";
import type { Exchange } from "../exchange.ts";
import { withQueryHeaders } from "../query-headers.ts";

/** An operation that a function cannot transform needs any one of these on the access point. */
const ANY_USE = ["s3:GetObject", "s3:GetObjectVersion", "s3:ListBucket"];

function iamActionOf({ key, query }: Exchange): string {
  if (!key) return "s3:ListBucket";
  return query.has("versionId") ? "s3:GetObjectVersion" : "s3:GetObject";
}

export function authorizeAccessPoint(exchange: Exchange, name: string, action: Action | undefined): void {
  const { principal, key } = exchange;
  const enough = action ? [iamActionOf(exchange)] : ANY_USE;
  if (enough.some((right) => principal.may(right, { bucket: name, key }))) return;
  const what = action ? `use ${enough[0]} through` : "use";
  throw new S3Error("AccessDenied", `${principal.name} may not ${what} the access point ${name}.`);
}

/** The request as the bucket gets it. The caller needs its own right to the bucket, or it could read the originals. */
export function untransformed(exchange: Exchange, bucket: string): Exchange {
  const { method, key, query, principal } = exchange;
  if (key) return { ...exchange, bucket };
  if (method === "HEAD" || (method === "GET" && query.has("location") && query.size === 1)) {
    const may = mayOnly([{ bucket, actions: [method === "HEAD" ? "s3:ListBucket" : "s3:GetBucketLocation"] }]);
    return { ...exchange, bucket, principal: { ...principal, may } };
  }
  if (method === "GET" || (method === "POST" && query.has("delete"))) return { ...exchange, bucket };
  throw new S3Error("MethodNotAllowed", "A bucket cannot be created, changed or deleted through an access point.");
}

export function refuseAccessPointSource(exchange: Exchange, isAccessPoint: (name: string) => boolean): void {
  const source = withQueryHeaders(exchange).headers["x-amz-copy-source"];
  if (source === undefined) return;
  const [first = ""] = source.replace(/^(\/|%2F)/i, "").split(/\/|%2F/i);
  if (isAccessPoint(first) || /^arn(:|%3A)aws(:|%3A)s3-object-lambda/i.test(first))
    throw new S3Error("InvalidRequest", "An Object Lambda access point cannot be the source of a copy.");
}
