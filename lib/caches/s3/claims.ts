import { randomUUID } from "node:crypto";
import { CLAIM_LEASE_MS, type Claim } from "../../core/cache.ts";
import { type BucketClient, isMiss, type Reply, refusal, uploadOf } from "./bucket-client.ts";

/** By the store's clock, since ours may differ. Both times are whole seconds, so this may be a second late. */
function isLive({ status, headers }: Reply<Buffer>): boolean {
  const now = headers.date ? Date.parse(headers.date) : Date.now();
  return status === 200 && Math.abs(now - Date.parse(headers["last-modified"] ?? "")) <= CLAIM_LEASE_MS;
}

/**
 * A claim is an object that starts with its holder's token. Each write follows a read and is conditional on it,
 * so a store without conditional writes only lets two rivals win when they come at the same moment.
 */
export function bucketClaims(client: BucketClient): (key: string) => Promise<Claim | undefined> {
  let conditional = true;

  async function look(key: string): Promise<Reply<Buffer>> {
    const reply = await client.call({ method: "GET", key });
    if (reply.status !== 200 && !isMiss(reply)) throw refusal(reply);
    return reply;
  }

  /** False if someone else has changed the object since it was `seen`. */
  async function replace(key: string, seen: Reply<Buffer>, token: string): Promise<boolean> {
    const exists = seen.status === 200;
    const condition: Record<string, string> = exists
      ? { "if-match": seen.headers.etag ?? "*" }
      : { "if-none-match": "*" };
    // Each write needs its own ETag, or a take-over would not notice a renewal.
    const upload = uploadOf(Buffer.from(`${token} ${randomUUID()}`));
    const put = (headers?: Record<string, string>): Promise<Reply<Buffer>> =>
      client.call({ method: "PUT", key, upload, headers });
    let reply = await put(conditional ? condition : undefined);
    if (conditional && reply.status === 501) {
      conditional = false;
      reply = await put();
    } else if (reply.status === 412 || reply.status === 409 || (reply.status === 404 && exists)) {
      const current = await look(key);
      if (current.status !== seen.status || (exists && !current.body.equals(seen.body))) return false;
      // A claim that we may not read would never be seen to lapse.
      if (current.status === 403) throw refusal(current);
      // Nobody came first: Ceph and Spaces are reported to fail a condition that holds.
      reply = await put();
    }
    if (reply.status !== 200) throw refusal(reply);
    return true;
  }

  return async (key) => {
    const token = randomUUID();
    const seen = await look(key);
    if (isLive(seen) || !(await replace(key, seen, token))) return undefined;
    const isOurs = (reply: Reply<Buffer>): boolean => reply.status === 200 && reply.body.toString().startsWith(token);
    return {
      async renew() {
        const current = await look(key);
        if (isOurs(current)) await replace(key, current, token);
      },
      async release() {
        if (!isOurs(await look(key))) return;
        const reply = await client.call({ method: "DELETE", key });
        if (reply.status >= 300 && reply.status !== 404) throw refusal(reply);
      },
    };
  };
}
