// The two kinds of caller that a supporting access point has.
import { GRANT_ACTIONS, mayOnly, type Right } from "../access/rights.ts";
import type { Principal } from "../exchange.ts";
import type { SimulatedAccessPoint } from "../options.ts";

/** A presigned URL's key is this, then the caller in hex. The URL's signature covers it. */
const CALLER_KEY = "ASIACALLER";
const LIST = "s3:ListBucket";

export function rolePrincipal(
  { name, bucket, cacheBucket }: Pick<SimulatedAccessPoint, "name" | "bucket" | "cacheBucket">,
  accessKeyId: string,
): Principal {
  const rights: Right[] = [{ bucket, actions: [...GRANT_ACTIONS.read, ...GRANT_ACTIONS["read-versions"], LIST] }];
  if (cacheBucket) {
    rights.push({ ...cacheBucket, actions: ["s3:GetObject", ...GRANT_ACTIONS.write] });
    // So that a missing entry is 404.
    rights.push({ bucket: cacheBucket.bucket, actions: [LIST] });
  }
  return { name: `${name}-role`, accessKeyId, isRole: true, may: mayOnly(rights) };
}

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
