// The caller, as a supporting access point meets it: through a presigned URL.
import { mayOnly } from "../access/rights.ts";
import type { Principal } from "../exchange.ts";

/** A presigned URL's key is this, then the caller in hex. The URL's signature covers it. */
const CALLER_KEY = "ASIACALLER";
const LIST = "s3:ListBucket";

/** Whether the caller may list decides between 404 and 403 for a missing key. */
export function presigningKey(caller: Principal, accessPoint: string): string {
  const facts = [caller.name, caller.accessKeyId ?? "", caller.may(LIST, { bucket: accessPoint, key: "" }) ? LIST : ""];
  return CALLER_KEY + Buffer.from(facts.join("\n")).toString("hex").toUpperCase();
}

/** The URL is signed for one read that the access point has already allowed. */
export function presignedCaller(key: string, bucket: string): Principal | undefined {
  if (!key.startsWith(CALLER_KEY)) return undefined;
  const [name = "", accessKeyId, list] = Buffer.from(key.slice(CALLER_KEY.length), "hex").toString().split("\n");
  const actions = ["s3:GetObject", "s3:GetObjectVersion", ...(list ? [LIST] : [])];
  return { name, accessKeyId: accessKeyId || undefined, may: mayOnly([{ bucket, actions }]) };
}
