import { randomUUID } from "node:crypto";
import { CLAIM_LEASE_MS, type Claim } from "../../../core/cache.ts";
import { type BucketClient, type CacheResponse, isMiss, refusal, uploadOf } from "./bucket-client.ts";

/** By the store's clock, since ours may differ. Both times are whole seconds, so this may be a second late. */
function isLive({ status, headers }: CacheResponse<Buffer>): boolean {
  const now = headers.date ? Date.parse(headers.date) : Date.now();
  return status === 200 && Math.abs(now - Date.parse(headers["last-modified"] ?? "")) <= CLAIM_LEASE_MS;
}

/**
 * A claim is an object that starts with its holder's token. Each write follows a read and is conditional on it,
 * so a store without conditional writes only lets two rivals win when they come at the same moment.
 */
export function bucketClaims(client: BucketClient): (key: string) => Promise<Claim | undefined> {
  let conditional = true;

  async function look(key: string): Promise<CacheResponse<Buffer>> {
    const response = await client.call({ method: "GET", key });
    if (response.status !== 200 && !isMiss(response)) throw refusal(response);
    return response;
  }

  /** False if someone else has changed the object since it was `seen`. */
  async function replace(key: string, seen: CacheResponse<Buffer>, token: string): Promise<boolean> {
    const exists = seen.status === 200;
    const condition: Record<string, string> = exists
      ? { "if-match": seen.headers.etag ?? "*" }
      : { "if-none-match": "*" };
    // Each write needs its own ETag, or a take-over would not notice a renewal.
    const upload = uploadOf(Buffer.from(`${token} ${randomUUID()}`));
    const put = (headers?: Record<string, string>): Promise<CacheResponse<Buffer>> =>
      client.call({ method: "PUT", key, upload, headers });
    let response = await put(conditional ? condition : undefined);
    if (conditional && response.status === 501) {
      conditional = false;
      response = await put();
    } else if (response.status === 412 || response.status === 409 || (response.status === 404 && exists)) {
      const current = await look(key);
      if (current.status !== seen.status || (exists && !current.body.equals(seen.body))) return false;
      // A claim that we may not read would never be seen to lapse.
      if (current.status === 403) throw refusal(current);
      // Nobody came first: Ceph and Spaces are reported to fail a condition that holds.
      response = await put();
    }
    if (response.status !== 200) throw refusal(response);
    return true;
  }

  return async (key) => {
    const token = randomUUID();
    const seen = await look(key);
    if (isLive(seen) || !(await replace(key, seen, token))) return undefined;
    const isOurs = (response: CacheResponse<Buffer>): boolean =>
      response.status === 200 && response.body.toString().startsWith(token);
    return {
      async renew() {
        const current = await look(key);
        if (isOurs(current)) await replace(key, current, token);
      },
      async release() {
        if (!isOurs(await look(key))) return;
        const response = await client.call({ method: "DELETE", key });
        if (response.status >= 300 && response.status !== 404) throw refusal(response);
      },
    };
  };
}
