import { S3Error } from "../../../s3/error.ts";
import { childNamed, childText, malformed, type XmlElement } from "../../../s3/xml.ts";
import type { Exchange } from "../../exchange.ts";
import type { BucketSettings } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { sendEmpty, sendXml } from "../reply.ts";
import { receiveXml } from "../request-body.ts";
import type { Route } from "../route.ts";
import { invalidLockArgument, isEnabled, parseMode, refuseEventHold } from "./lock-values.ts";

type DefaultRetention = NonNullable<BucketSettings["objectLock"]>["defaultRetention"];

const ROOT = "ObjectLockConfiguration";
const MAX_PERIOD = { Days: 36_500, Years: 100 };

async function putObjectLockConfiguration(exchange: Exchange, store: Store): Promise<void> {
  const root = await receiveXml(exchange);
  if (root?.name !== ROOT || !isEnabled(childText(root, "ObjectLockEnabled")))
    malformed(`it needs an ${ROOT} whose ObjectLockEnabled is Enabled`);
  const rule = childNamed(root, "Rule");
  const defaultRetention = rule && readDefaultRetention(childNamed(rule, "DefaultRetention"));
  if (store.buckets.require(exchange.bucket).versioning !== "Enabled") {
    const message = "Versioning must be 'Enabled' on the bucket to apply a Object Lock configuration";
    throw new S3Error("InvalidBucketState", message, { status: 409 });
  }
  store.buckets.update(exchange.bucket, { objectLock: { defaultRetention } });
  sendEmpty(exchange, 200);
}

function getObjectLockConfiguration(exchange: Exchange, store: Store): void {
  const { name, objectLock } = store.buckets.require(exchange.bucket);
  if (!objectLock) {
    const message = "Object Lock configuration does not exist for this bucket";
    throw new S3Error("ObjectLockConfigurationNotFoundError", message, { status: 404, details: { BucketName: name } });
  }
  const rule = objectLock.defaultRetention;
  sendXml(exchange, ROOT, {
    ObjectLockEnabled: "Enabled",
    Rule: rule && { DefaultRetention: { Mode: rule.mode, Days: rule.days, Years: rule.years } },
  });
}

function readDefaultRetention(element: XmlElement | undefined): DefaultRetention {
  refuseEventHold(element);
  const mode = parseMode(childText(element, "Mode"));
  if (!mode) malformed("a Rule needs a DefaultRetention whose Mode is GOVERNANCE or COMPLIANCE");
  const [days, years] = [childText(element, "Days"), childText(element, "Years")];
  if (days !== undefined && years === undefined) return { mode, days: readPeriod("Days", days) };
  if (years !== undefined && days === undefined) return { mode, years: readPeriod("Years", years) };
  return malformed("a DefaultRetention needs either Days or Years");
}

function readPeriod(unit: keyof typeof MAX_PERIOD, text: string): number {
  if (!/^[+-]?\d+$/.test(text.trim())) malformed(`${unit} must be an integer`);
  const period = Number(text);
  if (period < 1) throw invalidLockArgument(unit, "Default retention period must be a positive integer value");
  if (period > MAX_PERIOD[unit]) throw invalidLockArgument(unit, "Default retention period is too large");
  return period;
}

export const LOCK_CONFIGURATION_ROUTES: readonly Route[] = [
  {
    name: "PutObjectLockConfiguration",
    method: "PUT",
    target: "bucket",
    selectors: ["object-lock"],
    action: "s3:PutBucketObjectLockConfiguration",
    run: putObjectLockConfiguration,
  },
  {
    name: "GetObjectLockConfiguration",
    method: "GET",
    target: "bucket",
    selectors: ["object-lock"],
    action: "s3:GetBucketObjectLockConfiguration",
    run: getObjectLockConfiguration,
  },
];
