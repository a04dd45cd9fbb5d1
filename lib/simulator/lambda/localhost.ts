import dns from "node:dns";
import { syncBuiltinESMExports } from "node:module";

function onLoopback<Lookup extends (hostname: string, ...rest: never[]) => unknown>(lookup: Lookup): Lookup {
  const patched = (hostname: string, ...rest: never[]): unknown =>
    lookup(/(^|\.)localhost$/i.test(hostname) ? "127.0.0.1" : hostname, ...rest);
  // The original's symbols tell `util.promisify` how to shape the result.
  return Object.defineProperties(patched, Object.getOwnPropertyDescriptors(lookup)) as Lookup;
}

/** The SDK puts the route or the bucket before the endpoint's host, and not every system resolves such a name. */
export function resolveLocalhostSubdomains(): void {
  dns.lookup = onLoopback(dns.lookup);
  dns.promises.lookup = onLoopback(dns.promises.lookup);
  syncBuiltinESMExports();
}
