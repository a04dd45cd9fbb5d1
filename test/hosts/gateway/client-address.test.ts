import { expect, test } from "vitest";
import { parseServeFlags } from "../../../lib/cli/serve-flags.ts";
import { clientAddress } from "../../../lib/hosts/gateway/front/audit/client-address.ts";

test.each([
  [undefined, "192.0.2.1", "10.0.0.5"],
  [["10.1.0.0/16"], "192.0.2.1", "10.0.0.5"],
  [["10.0.0.5"], "198.51.100.7, 192.0.2.1:4711", "192.0.2.1"],
  [["10.0.0.0/8"], "198.51.100.7, [2001:db8::1]:443, 10.0.0.9", "2001:db8::1"],
  [["10.0.0.0/8"], "192.0.2.1, unknown", "10.0.0.5"],
  [["peer"], "198.51.100.7, 10.0.0.9", "10.0.0.9"],
  [["peer"], undefined, "10.0.0.5"],
])("trusting %j, a request from 10.0.0.5 for %j is from %s", (proxies, forwarded, expected) => {
  const { front } = parseServeFlags({ origin: "http://127.0.0.1:9", "audit-log": "-", "trusted-proxy": proxies });
  const request = { socket: { remoteAddress: "::ffff:10.0.0.5" }, headers: { "x-forwarded-for": forwarded } };
  expect(clientAddress(request, front.trustedProxies)).toBe(expected);
});
