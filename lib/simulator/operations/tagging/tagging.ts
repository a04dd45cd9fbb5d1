import { S3Error } from "../../../s3/error.ts";
import { childNamed, malformed, type XmlContent } from "../../../s3/xml.ts";
import type { Exchange } from "../../exchange.ts";
import type { Tags } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { requireVersion, versionHeader } from "../objects/find-version.ts";
import { sendEmpty, sendXml } from "../reply.ts";
import { receiveXml } from "../request-body.ts";
import type { Route } from "../route.ts";
import { checkedTags, readTag, type Tagged } from "./tags.ts";

async function putObjectTagging(exchange: Exchange, store: Store): Promise<void> {
  const tags = await receiveTags(exchange, "Object");
  sendEmpty(exchange, 200, replaceObjectTags(exchange, store, tags));
}

function getObjectTagging(exchange: Exchange, store: Store): void {
  const object = requireVersion(exchange, store);
  sendXml(exchange, "Tagging", tagSet(object.tags), versionHeader(store.buckets.require(exchange.bucket), object));
}

function deleteObjectTagging(exchange: Exchange, store: Store): void {
  sendEmpty(exchange, 204, replaceObjectTags(exchange, store, undefined));
}

async function putBucketTagging(exchange: Exchange, store: Store): Promise<void> {
  store.buckets.update(exchange.bucket, { tags: await receiveTags(exchange, "Bucket") });
  sendEmpty(exchange, 204);
}

function getBucketTagging(exchange: Exchange, store: Store): void {
  const { name, tags } = store.buckets.require(exchange.bucket);
  if (!tags)
    throw new S3Error("NoSuchTagSet", "The TagSet does not exist", { status: 404, details: { BucketName: name } });
  sendXml(exchange, "Tagging", tagSet(tags));
}

function deleteBucketTagging(exchange: Exchange, store: Store): void {
  store.buckets.update(exchange.bucket, { tags: undefined });
  sendEmpty(exchange, 204);
}

/** Returns the headers that name the version. */
function replaceObjectTags(exchange: Exchange, store: Store, tags: Tags | undefined): Record<string, string> {
  const object = requireVersion(exchange, store);
  store.objects.update(object, { tags });
  return versionHeader(store.buckets.require(exchange.bucket), object);
}

async function receiveTags(exchange: Exchange, tagged: Tagged): Promise<Tags | undefined> {
  const root = await receiveXml(exchange);
  const set = childNamed(root, "TagSet");
  if (root?.name !== "Tagging" || !set) malformed("it needs a Tagging element with a TagSet");
  return checkedTags(set.children.map(readTag), tagged);
}

function tagSet(tags: Tags = []): XmlContent {
  return { TagSet: { Tag: tags.map(([Key, Value]) => ({ Key, Value })) } };
}

export const TAGGING_ROUTES: readonly Route[] = [
  {
    name: "PutObjectTagging",
    method: "PUT",
    target: "object",
    selectors: ["tagging"],
    action: "s3:PutObjectTagging",
    versionAction: "s3:PutObjectVersionTagging",
    run: putObjectTagging,
  },
  {
    name: "GetObjectTagging",
    method: "GET",
    target: "object",
    selectors: ["tagging"],
    action: "s3:GetObjectTagging",
    versionAction: "s3:GetObjectVersionTagging",
    run: getObjectTagging,
  },
  {
    name: "DeleteObjectTagging",
    method: "DELETE",
    target: "object",
    selectors: ["tagging"],
    action: "s3:DeleteObjectTagging",
    versionAction: "s3:DeleteObjectVersionTagging",
    run: deleteObjectTagging,
  },
  {
    name: "PutBucketTagging",
    method: "PUT",
    target: "bucket",
    selectors: ["tagging"],
    action: "s3:PutBucketTagging",
    run: putBucketTagging,
  },
  {
    name: "GetBucketTagging",
    method: "GET",
    target: "bucket",
    selectors: ["tagging"],
    action: "s3:GetBucketTagging",
    run: getBucketTagging,
  },
  {
    name: "DeleteBucketTagging",
    method: "DELETE",
    target: "bucket",
    selectors: ["tagging"],
    action: "s3:PutBucketTagging",
    run: deleteBucketTagging,
  },
];
