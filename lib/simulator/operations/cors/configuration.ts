import { S3Error } from "../../../s3/error.ts";
import { isHeaderName } from "../../../s3/header-text.ts";
import { childrenNamed, childText, malformed, type XmlElement } from "../../../s3/xml.ts";
import type { Exchange } from "../../exchange.ts";
import type { CorsRule } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { sendEmpty, sendXml } from "../reply.ts";
import { receiveXml } from "../request-body.ts";
import type { Route } from "../route.ts";

export const CORS_METHODS: readonly string[] = ["GET", "PUT", "POST", "DELETE", "HEAD"];
const ROOT = "CORSConfiguration";
const MAX_RULES = 100;
const MAX_BYTES = 64 * 1024;

async function putBucketCors(exchange: Exchange, store: Store): Promise<void> {
  const root = await receiveXml(exchange);
  const rules = childrenNamed(root, "CORSRule");
  if (root?.name !== ROOT || rules.length === 0) malformed(`it needs a ${ROOT} with at least one CORSRule`);
  if (rules.length > MAX_RULES) throw invalid(`A bucket can have at most ${MAX_RULES} CORS rules.`);
  const cors = rules.map(readRule);
  if (JSON.stringify(cors).length > MAX_BYTES)
    throw new S3Error("MaxMessageLengthExceeded", `The CORS rules are larger than the limit of ${MAX_BYTES} bytes.`);
  store.buckets.update(exchange.bucket, { cors });
  sendEmpty(exchange, 200);
}

function getBucketCors(exchange: Exchange, store: Store): void {
  const { name, cors } = store.buckets.require(exchange.bucket);
  if (!cors) {
    const message = "The CORS configuration does not exist";
    throw new S3Error("NoSuchCORSConfiguration", message, { status: 404, details: { BucketName: name } });
  }
  sendXml(exchange, ROOT, {
    CORSRule: cors.map((rule) => ({
      ID: rule.id,
      AllowedOrigin: rule.origins,
      AllowedMethod: rule.methods,
      AllowedHeader: rule.headers,
      ExposeHeader: rule.exposed,
      MaxAgeSeconds: rule.maxAge,
    })),
  });
}

function deleteBucketCors(exchange: Exchange, store: Store): void {
  store.buckets.update(exchange.bucket, { cors: undefined });
  sendEmpty(exchange, 204);
}

function readRule(element: XmlElement): CorsRule {
  const all = (name: string): string[] => childrenNamed(element, name).map(({ text }) => text.trim());
  const [origins, methods] = [all("AllowedOrigin"), all("AllowedMethod")];
  const [headers, exposed] = [all("AllowedHeader"), all("ExposeHeader")];
  const [maxAge] = all("MaxAgeSeconds");
  if (origins.length === 0 || methods.length === 0) malformed("a CORSRule needs an AllowedOrigin and an AllowedMethod");
  if (maxAge !== undefined && !/^\d{1,10}$/.test(maxAge)) malformed("MaxAgeSeconds must be a whole number");
  for (const method of methods)
    if (!CORS_METHODS.includes(method)) throw invalid(`Found unsupported HTTP method in CORS config: ${method}`);
  for (const pattern of [...origins, ...headers])
    if (pattern.split("*").length > 2) throw invalid(`"${pattern}" can not have more than one wildcard.`);
  for (const name of exposed)
    if (!isHeaderName(name) || name.includes("*")) throw invalid(`ExposeHeader "${name}" must be one header's name.`);
  const id = childText(element, "ID");
  return { id, origins, methods, headers, exposed, maxAge: maxAge === undefined ? undefined : Number(maxAge) };
}

function invalid(message: string): S3Error {
  return new S3Error("InvalidRequest", message);
}

export const CORS_ROUTES: readonly Route[] = [
  {
    name: "PutBucketCors",
    method: "PUT",
    target: "bucket",
    selectors: ["cors"],
    action: "s3:PutBucketCORS",
    run: putBucketCors,
  },
  {
    name: "GetBucketCors",
    method: "GET",
    target: "bucket",
    selectors: ["cors"],
    action: "s3:GetBucketCORS",
    run: getBucketCors,
  },
  {
    name: "DeleteBucketCors",
    method: "DELETE",
    target: "bucket",
    selectors: ["cors"],
    action: "s3:PutBucketCORS",
    run: deleteBucketCors,
  },
];
