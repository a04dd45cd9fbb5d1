import { S3Error } from "../../../s3/error.ts";
import { isAllowed } from "../../access/authorize.ts";
import type { Exchange } from "../../exchange.ts";
import type { Store } from "../../store/store.ts";
import { markerOf, tokenOf } from "../listing/continuation-token.ts";
import { countParameter } from "../listing/paging.ts";
import { OWNER, sendXml } from "../reply.ts";
import type { Route } from "../route.ts";
import { regionOf } from "./region.ts";

const MAX_PER_PAGE = 10_000;

const LIST_BUCKETS_PARAMETERS: readonly string[] = ["prefix", "bucket-region", "max-buckets", "continuation-token"];

function listBuckets(exchange: Exchange, store: Store): void {
  const { query } = exchange;
  const limit = countParameter(exchange, "max-buckets", Number.POSITIVE_INFINITY, MAX_PER_PAGE);
  if (limit < 1 || limit > MAX_PER_PAGE) {
    throw new S3Error("InvalidArgument", `max-buckets must be an integer between 1 and ${MAX_PER_PAGE}.`, {
      details: { ArgumentName: "max-buckets" },
    });
  }
  const [prefix, region, token] = [query.get("prefix"), query.get("bucket-region"), query.get("continuation-token")];
  const after = token ? markerOf(token) : "";
  const all = store.buckets
    .list()
    .filter(({ name, zone }) => !zone && name > after && name.startsWith(prefix ?? ""))
    .filter(({ name }) => isAllowed(exchange, store, "s3:ListBucket", { bucket: name, key: "" }))
    .filter((bucket) => !region || regionOf(bucket) === region);
  const page = all.slice(0, limit);
  const last = page.at(-1);
  const withRegions = LIST_BUCKETS_PARAMETERS.some((name) => query.has(name));
  sendXml(exchange, "ListAllMyBucketsResult", {
    Owner: OWNER,
    Buckets: {
      Bucket: page.map((bucket) => ({
        Name: bucket.name,
        CreationDate: new Date(bucket.created),
        BucketRegion: withRegions ? regionOf(bucket) : undefined,
      })),
    },
    ContinuationToken: last && all.length > limit ? tokenOf(last.name) : undefined,
    Prefix: prefix,
  });
}

export const LIST_BUCKETS_ROUTE: Route = {
  name: "ListBuckets",
  method: "GET",
  target: "service",
  parameters: LIST_BUCKETS_PARAMETERS,
  action: "s3:ListAllMyBuckets",
  run: listBuckets,
};
