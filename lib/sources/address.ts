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

type Location = Omit<StoreAccess, "credentials">;

const AWS_HOST = /^s3[.-].*amazonaws\.(com|com\.cn|eu)$/;

function urlOf({ endpoint, region }: Location): URL {
  const domain = region.startsWith("cn-") ? "com.cn" : region.startsWith("eusc-") ? "eu" : "com";
  return new URL(endpoint || `https://s3.${region}.amazonaws.${domain}`);
}

export function isAws(location: Location): boolean {
  return AWS_HOST.test(urlOf(location).hostname);
}

/** With an empty name, the address of the service itself. */
export function addressOf(bucket: string, location: Location): { origin: string; basePath: string } {
  const { origin, protocol, host, hostname, pathname } = urlOf(location);
  const base = pathname.replace(/\/+$/, "");
  if (bucket === "") return { origin, basePath: base };
  // An address has no subdomains, and a wildcard certificate does not cover a bucket name with a dot.
  const needsPath = isIP(hostname.replace(/^\[|\]$/g, "")) !== 0 || (protocol === "https:" && bucket.includes("."));
  if (needsPath || (location.pathStyle ?? !isAws(location))) return { origin, basePath: `${base}/${bucket}` };
  return { origin: `${protocol}//${bucket}.${host}`, basePath: base };
}
