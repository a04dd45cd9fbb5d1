import { isIPv4 } from "node:net";
import { uriDecode } from "./uri.ts";

export interface Address {
  /** Empty for the service itself. */
  bucket: string;
  /** Empty for the bucket itself. */
  key: string;
}

const VIRTUAL_HOSTS = [/^(.+)\.s3(?:-object-lambda)?\.[^:]+(?::\d+)?$/, /^(?!s3\.)(.+)\.localhost(?::\d+)?$/];

/** The bucket and key that a Host and a still encoded path name. The path is never normalised: `a/../b` is a key. */
export function parseAddress(host: string, path: string): Address {
  for (const pattern of VIRTUAL_HOSTS) {
    const bucket = pattern.exec(host.toLowerCase())?.[1];
    if (bucket) return { bucket, key: uriDecode(path.slice(1)) };
  }
  const slash = path.indexOf("/", 1);
  if (slash < 0) return { bucket: uriDecode(path.slice(1)), key: "" };
  return { bucket: uriDecode(path.slice(1, slash)), key: uriDecode(path.slice(slash + 1)) };
}

export const BUCKET_NAME_RULE =
  "3 to 63 lower-case letters, digits, dots and hyphens, with a letter or digit at each end";

export function isBucketName(name: string): boolean {
  return /^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/.test(name) && !/\.\.|\.-|-\.|^\d+(\.\d+){3}$|--ol-s3$/.test(name);
}

export function isLoopback(host: string): boolean {
  return host === "localhost" || host === "::1" || (isIPv4(host) && host.startsWith("127."));
}

/** Whether nobody on the way can read or change what this URL serves. */
export function isPrivateChannel(url: string): boolean {
  if (!URL.canParse(url)) return false;
  const { protocol, hostname } = new URL(url);
  return protocol === "https:" || (protocol === "http:" && isLoopback(hostname.replace(/^\[|\]$/g, "")));
}
