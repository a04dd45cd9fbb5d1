import { S3Error } from "../../../s3/error.ts";
import { isPublicPolicy } from "../../access/policy/evaluate-policy.ts";
import { parsePolicy } from "../../access/policy/parse-policy.ts";
import type { Exchange } from "../../exchange.ts";
import type { Store } from "../../store/store.ts";
import { sendEmpty, sendText, sendXml } from "../reply.ts";
import { receiveDocument } from "../request-body.ts";
import type { Route } from "../route.ts";
import { deleteSetting } from "./settings.ts";

const MAX_POLICY_BYTES = 20 * 1024;

function requirePolicy({ bucket }: Exchange, store: Store): string {
  const { policy } = store.buckets.require(bucket);
  if (policy !== undefined) return policy;
  throw new S3Error("NoSuchBucketPolicy", "The bucket policy does not exist", {
    status: 404,
    details: { BucketName: bucket },
  });
}

function getBucketPolicy(exchange: Exchange, store: Store): void {
  sendText(exchange, "application/json", requirePolicy(exchange, store));
}

function getBucketPolicyStatus(exchange: Exchange, store: Store): void {
  const statements = parsePolicy(requirePolicy(exchange, store), exchange.bucket);
  sendXml(exchange, "PolicyStatus", { IsPublic: isPublicPolicy(statements) });
}

async function putBucketPolicy(exchange: Exchange, store: Store): Promise<void> {
  const body = await receiveDocument(exchange);
  if (body.length > MAX_POLICY_BYTES)
    throw new S3Error("MalformedPolicy", `The policy is larger than the limit of ${MAX_POLICY_BYTES} bytes.`);
  const policy = body.toString();
  const statements = parsePolicy(policy, exchange.bucket);
  if (store.buckets.require(exchange.bucket).publicAccessBlock?.BlockPublicPolicy && isPublicPolicy(statements))
    throw new S3Error("AccessDenied", "Access Denied: public policies are blocked by the BlockPublicPolicy setting.");
  store.buckets.update(exchange.bucket, { policy });
  sendEmpty(exchange, 204);
}

export const POLICY_ROUTES: readonly Route[] = [
  {
    name: "GetBucketPolicy",
    method: "GET",
    target: "bucket",
    selectors: ["policy"],
    action: "s3:GetBucketPolicy",
    run: getBucketPolicy,
  },
  {
    name: "PutBucketPolicy",
    method: "PUT",
    target: "bucket",
    selectors: ["policy"],
    action: "s3:PutBucketPolicy",
    run: putBucketPolicy,
  },
  {
    name: "DeleteBucketPolicy",
    method: "DELETE",
    target: "bucket",
    selectors: ["policy"],
    action: "s3:DeleteBucketPolicy",
    run: deleteSetting("policy"),
  },
  {
    name: "GetBucketPolicyStatus",
    method: "GET",
    target: "bucket",
    selectors: ["policyStatus"],
    action: "s3:GetBucketPolicyStatus",
    run: getBucketPolicyStatus,
  },
];
