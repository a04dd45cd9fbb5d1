import { BUCKET_NAME_RULE, isBucketName } from "../../../s3/addressing.ts";
import { S3Error } from "../../../s3/error.ts";
import type { Exchange } from "../../exchange.ts";
import type { Store } from "../../store/store.ts";
import { notImplemented } from "../../unsupported.ts";
import { countParameter } from "../listing/paging.ts";
import { OWNER, sendEmpty, sendXml } from "../reply.ts";
import { receiveXml } from "../request-body.ts";

const REGION = "us-east-1";
const MAX_BUCKETS_PER_PAGE = 10_000;

/** As in us-east-1, creating a bucket that one already owns succeeds and changes nothing. */
export async function createBucket(exchange: Exchange, store: Store): Promise<void> {
  if (!isBucketName(exchange.bucket))
    throw new S3Error("InvalidBucketName", `The specified bucket is not valid: a name is ${BUCKET_NAME_RULE}.`);
  const setting = (await receiveXml(exchange))?.children.find(({ name }) => name !== "LocationConstraint");
  if (setting) throw notImplemented(`CreateBucket with ${setting.name}`);
  store.buckets.create(exchange.bucket);
  sendEmpty(exchange, 200, { location: `/${exchange.bucket}` });
}

export function headBucket(exchange: Exchange): void {
  sendEmpty(exchange, 200, { "x-amz-bucket-region": REGION });
}

/** S3 spells us-east-1 as no constraint. */
export function getBucketLocation(exchange: Exchange): void {
  sendXml(exchange, "LocationConstraint", "");
}

export function deleteBucket(exchange: Exchange, store: Store): void {
  store.transaction(() => {
    store.buckets.delete(exchange.bucket);
    for (const upload of store.uploads.scan(exchange.bucket, Buffer.alloc(0))) store.uploads.delete(upload);
  });
  sendEmpty(exchange, 204);
}

export function listBuckets(exchange: Exchange, store: Store): void {
  const { query, principal } = exchange;
  const [prefix, after] = [query.get("prefix"), query.get("continuation-token") ?? ""];
  const all = store.buckets
    .list()
    .filter(({ name }) => name > after && name.startsWith(prefix ?? "") && principal.mayUse(name));
  const page = all.slice(0, countParameter(exchange, "max-buckets", MAX_BUCKETS_PER_PAGE));
  sendXml(exchange, "ListAllMyBucketsResult", {
    Owner: OWNER,
    Buckets: {
      Bucket: page.map(({ name, created }) => ({ Name: name, CreationDate: new Date(created), BucketRegion: REGION })),
    },
    ContinuationToken: page.length < all.length ? page.at(-1)?.name : undefined,
    Prefix: prefix,
  });
}
