import { isIP } from "node:net";
import type { Credentials } from "../s3/sigv4.ts";

/** Where a store is, and who we are to it. */
export interface StoreAccess {
  /** An S3-compatible store. Default: AWS. */
  endpoint?: string | undefined;
  /** Whether the path names the bucket, rather than the host. Default: yes, except at AWS. */
  pathStyle?: boolean | undefined;
  region: string;
  credentials(): Promise<Credentials>;
}

export function addressOf(
  bucket: string,
  { endpoint, region, pathStyle }: Omit<StoreAccess, "credentials">,
): { origin: string; basePath: string } {
  const aws = `https://s3.${region}.amazonaws.com${region.startsWith("cn-") ? ".cn" : ""}`;
  const { origin, protocol, host, hostname, pathname } = new URL(endpoint || aws);
  const base = pathname.replace(/\/+$/, "");
  const isAws = /^s3[.-].*amazonaws\.com(\.cn)?$/.test(hostname);
  // An address has no subdomains, and a wildcard certificate does not cover a bucket name with a dot.
  const needsPath = isIP(hostname.replace(/^\[|\]$/g, "")) !== 0 || (protocol === "https:" && bucket.includes("."));
  if (needsPath || (pathStyle ?? !isAws)) return { origin, basePath: `${base}/${bucket}` };
  return { origin: `${protocol}//${bucket}.${host}`, basePath: base };
}
