import { S3Error } from "../../../s3/error.ts";
import { childText, malformed, type XmlElement } from "../../../s3/xml.ts";
import type { Exchange } from "../../exchange.ts";
import { sendEmpty, sendXml } from "../../operations/reply.ts";
import { receiveXml } from "../../operations/request-body.ts";
import type { BucketCompliance } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { invalidValue, readBoolean, readTime, timeText } from "../values.ts";

const ROOT = "BucketComplianceConfiguration";
const MAX_DAYS = 36_500;

export function getBucketCompliance(exchange: Exchange, store: Store): void {
  const { compliance } = store.buckets.require(exchange.bucket);
  sendXml(exchange, ROOT, {
    Status: compliance ? "enabled" : "disabled",
    LockTime: compliance?.lockTime === undefined ? "off" : timeText(compliance.lockTime),
    IsLocked: isLocked(compliance),
    RetentionDays: compliance?.retentionDays ?? 0,
    ConditionalHold: compliance?.conditionalHold ?? false,
    DeleteAfterRetention: compliance?.deleteAfterRetention ?? false,
  });
}

export async function putBucketCompliance(exchange: Exchange, store: Store): Promise<void> {
  const root = await receiveXml(exchange);
  if (root?.name !== ROOT) malformed(`it needs a ${ROOT}`);
  const { compliance: current } = store.buckets.require(exchange.bucket);
  let compliance = readRules(root);
  if (current && isLocked(current)) {
    const unlocks = childText(root, "LockTime") !== undefined && !isLocked(compliance);
    if (!compliance || unlocks || compliance.retentionDays < current.retentionDays)
      throw new S3Error("AccessDenied", "The bucket's compliance settings are locked, and cannot be reduced.");
    compliance = { ...compliance, lockTime: current.lockTime };
  }
  store.buckets.update(exchange.bucket, { compliance });
  sendEmpty(exchange, 200);
}

function isLocked(rules: BucketCompliance | undefined): boolean {
  return rules?.lockTime !== undefined && rules.lockTime <= Date.now();
}

function readRules(root: XmlElement): BucketCompliance | undefined {
  const status = childText(root, "Status")?.trim().toLowerCase();
  if (status === "disabled") return undefined;
  if (status !== "enabled") throw invalidValue("Status", "enabled or disabled");
  const days = childText(root, "RetentionDays")?.trim() ?? "";
  if (!/^\d+$/.test(days) || Number(days) > MAX_DAYS)
    throw invalidValue("RetentionDays", `a whole number from 0 to ${MAX_DAYS}`);
  const flag = (name: string): boolean => readBoolean(name, childText(root, name)) ?? false;
  return {
    retentionDays: Number(days),
    conditionalHold: flag("ConditionalHold"),
    deleteAfterRetention: flag("DeleteAfterRetention"),
    lockTime: readLockTime(childText(root, "LockTime") ?? "off"),
  };
}

function readLockTime(text: string): number | undefined {
  const word = text.trim().toLowerCase();
  if (word === "off") return undefined;
  return word === "now" ? Date.now() : readTime("LockTime", text);
}
