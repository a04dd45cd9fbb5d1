import { S3Error } from "../../../s3/error.ts";
import { childNamed, childText, type XmlElement } from "../../../s3/xml.ts";
import { checkOwnershipFits, OWNERSHIPS } from "../../access/acl.ts";
import type { Exchange } from "../../exchange.ts";
import type { BucketSettings } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { sendEmpty, sendXml } from "../reply.ts";
import { receiveXml } from "../request-body.ts";
import type { Route } from "../route.ts";

const BLOCKS = ["BlockPublicAcls", "IgnorePublicAcls", "BlockPublicPolicy", "RestrictPublicBuckets"];

function oneOf(choices: readonly string[], value: string | undefined, name: string): string {
  if (value !== undefined && choices.includes(value)) return value;
  throw new S3Error("MalformedXML", `The XML does not follow the schema: ${name} must be ${choices.join(" or ")}.`);
}

async function receiveSetting(exchange: Exchange, root: string): Promise<XmlElement | undefined> {
  const document = await receiveXml(exchange);
  oneOf([root], document?.name, "the root element");
  return document;
}

function notFound(code: string, what: string, { bucket }: Exchange): S3Error {
  return new S3Error(code, `The bucket has no ${what}.`, { status: 404, details: { BucketName: bucket } });
}

export function deleteSetting(name: keyof BucketSettings): Route["run"] {
  return (exchange, store) => {
    store.buckets.update(exchange.bucket, { [name]: undefined });
    sendEmpty(exchange, 204);
  };
}

function getOwnershipControls(exchange: Exchange, store: Store): void {
  const { ownership } = store.buckets.require(exchange.bucket);
  if (!ownership) throw notFound("OwnershipControlsNotFoundError", "ownership controls", exchange);
  sendXml(exchange, "OwnershipControls", { Rule: { ObjectOwnership: ownership } });
}

async function putOwnershipControls(exchange: Exchange, store: Store): Promise<void> {
  const rule = childNamed(await receiveSetting(exchange, "OwnershipControls"), "Rule");
  const ownership = oneOf(OWNERSHIPS, childText(rule, "ObjectOwnership"), "ObjectOwnership");
  checkOwnershipFits({ ...store.buckets.require(exchange.bucket), ownership });
  store.buckets.update(exchange.bucket, { ownership });
  sendEmpty(exchange, 200);
}

function getPublicAccessBlock(exchange: Exchange, store: Store): void {
  const { publicAccessBlock } = store.buckets.require(exchange.bucket);
  if (!publicAccessBlock) throw notFound("NoSuchPublicAccessBlockConfiguration", "public access block", exchange);
  sendXml(exchange, "PublicAccessBlockConfiguration", publicAccessBlock);
}

async function putPublicAccessBlock(exchange: Exchange, store: Store): Promise<void> {
  const document = await receiveSetting(exchange, "PublicAccessBlockConfiguration");
  const isOn = (name: string): boolean =>
    oneOf(["true", "false"], childText(document, name)?.toLowerCase() ?? "false", name) === "true";
  const publicAccessBlock = Object.fromEntries(BLOCKS.map((name) => [name, isOn(name)]));
  store.buckets.update(exchange.bucket, { publicAccessBlock });
  sendEmpty(exchange, 200);
}

function getRequestPayment(exchange: Exchange, store: Store): void {
  const { requesterPays } = store.buckets.require(exchange.bucket);
  sendXml(exchange, "RequestPaymentConfiguration", { Payer: requesterPays ? "Requester" : "BucketOwner" });
}

async function putRequestPayment(exchange: Exchange, store: Store): Promise<void> {
  const document = await receiveSetting(exchange, "RequestPaymentConfiguration");
  const requesterPays = oneOf(["Requester", "BucketOwner"], childText(document, "Payer"), "Payer") === "Requester";
  const ownerKey = requesterPays ? exchange.principal.accessKeyId : undefined;
  store.buckets.update(exchange.bucket, { requesterPays, ownerKey });
  sendEmpty(exchange, 200);
}

export const ACCESS_SETTING_ROUTES: readonly Route[] = [
  {
    name: "GetBucketOwnershipControls",
    method: "GET",
    target: "bucket",
    selectors: ["ownershipControls"],
    action: "s3:GetBucketOwnershipControls",
    run: getOwnershipControls,
  },
  {
    name: "PutBucketOwnershipControls",
    method: "PUT",
    target: "bucket",
    selectors: ["ownershipControls"],
    action: "s3:PutBucketOwnershipControls",
    run: putOwnershipControls,
  },
  {
    name: "DeleteBucketOwnershipControls",
    method: "DELETE",
    target: "bucket",
    selectors: ["ownershipControls"],
    action: "s3:PutBucketOwnershipControls",
    run: deleteSetting("ownership"),
  },
  {
    name: "GetPublicAccessBlock",
    method: "GET",
    target: "bucket",
    selectors: ["publicAccessBlock"],
    action: "s3:GetBucketPublicAccessBlock",
    run: getPublicAccessBlock,
  },
  {
    name: "PutPublicAccessBlock",
    method: "PUT",
    target: "bucket",
    selectors: ["publicAccessBlock"],
    action: "s3:PutBucketPublicAccessBlock",
    run: putPublicAccessBlock,
  },
  {
    name: "DeletePublicAccessBlock",
    method: "DELETE",
    target: "bucket",
    selectors: ["publicAccessBlock"],
    action: "s3:PutBucketPublicAccessBlock",
    run: deleteSetting("publicAccessBlock"),
  },
  {
    name: "GetBucketRequestPayment",
    method: "GET",
    target: "bucket",
    selectors: ["requestPayment"],
    action: "s3:GetBucketRequestPayment",
    run: getRequestPayment,
  },
  {
    name: "PutBucketRequestPayment",
    method: "PUT",
    target: "bucket",
    selectors: ["requestPayment"],
    action: "s3:PutBucketRequestPayment",
    run: putRequestPayment,
  },
];
