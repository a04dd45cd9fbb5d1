import { once } from "node:events";
import { readFile, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import type { Credentials } from "../lib/s3/sigv4.ts";
import { atLeast, type Figure, interleave, type Settings } from "./support/figure.ts";
import { seed } from "./support/fixtures.ts";
import { gatewayUrl, startGateway, startMemoryOrigin } from "./support/hosts.ts";
import { requestsPerSecond } from "./support/load.ts";
import { logChunks } from "./support/logs.ts";

const BYTES = 4096;
/** The memory origin goes by the last part. */
const KEY = "ann/small.log";
const CONNECTIONS = 32;
const WARM_UP_MS = 4000;
/** The difference is smaller than a machine's drift, so the two take many short turns. */
const TURNS = 15;
const TURN_MS = 500;

interface Issuer extends Disposable {
  url: string;
  token: string;
}

async function startIssuer(): Promise<Issuer> {
  const { publicKey, privateKey } = await generateKeyPair("ES256");
  const keys = [await exportJWK(publicKey)];
  const server = createServer((_, response) => response.end(JSON.stringify({ issuer: url, jwks_uri: url, keys })));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url: string = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const unsigned = new SignJWT({ iss: url, aud: "bench", sub: "ann" }).setExpirationTime("1h");
  const token = await unsigned.setProtectedHeader({ alg: "ES256" }).sign(privateKey);
  return { url, token, [Symbol.dispose]: () => server.close().closeAllConnections() };
}

async function logIn(endpoint: string, token: string): Promise<Credentials> {
  const body = new URLSearchParams({
    Action: "AssumeRoleWithWebIdentity",
    RoleArn: "role/staff",
    WebIdentityToken: token,
  });
  const xml = await (await fetch(endpoint, { method: "POST", body })).text();
  const field = (name: string): string => new RegExp(`<${name}>(.*?)<`).exec(xml)?.[1] ?? "";
  return {
    accessKeyId: field("AccessKeyId"),
    secretAccessKey: field("SecretAccessKey"),
    sessionToken: field("SessionToken"),
  };
}

export async function access(dir: string, { runs }: Settings): Promise<Figure[]> {
  const body = Buffer.concat([...logChunks(BYTES)], BYTES);
  await writeFile(join(dir, "small.log"), body);
  await seed(dir, join(dir, "small.log"), ["small.log"]);
  using issuer = await startIssuer();
  const grants = { decompress: { rights: ["read"], prefixes: [`\${user}/`] } };
  const config = { oidc: { staff: { issuer: issuer.url, audience: "bench", grants } }, sessionKey: "k".repeat(32) };
  const auditLog = join(dir, "audit.log");
  await using origin = await startMemoryOrigin(dir);
  await using plain = await startGateway(dir, origin);
  await using guarded = await startGateway(dir, origin, { config, args: ["--audit-log", auditLog] });
  const urls = {
    plain: await gatewayUrl(plain, KEY),
    guarded: await gatewayUrl(guarded, KEY, await logIn(guarded.endpoint, issuer.token)),
  };
  for (const url of Object.values(urls)) await requestsPerSecond(url, body, CONNECTIONS, WARM_UP_MS);
  const load = async (url: string): Promise<number> =>
    Math.round(await requestsPerSecond(url, body, CONNECTIONS, TURN_MS));
  const rate = await interleave(runs * TURNS, { plain: () => load(urls.plain), guarded: () => load(urls.guarded) });

  const audited = (await readFile(auditLog, "utf8")).split(`"user":"ann"`).length - 1;
  // At least half of the turns were as fast as the median.
  if (audited < (rate.guarded * runs * TURNS * TURN_MS) / 2000) throw new Error(`Only ${audited} reads were audited.`);
  const label = "4 KiB GETs with a session, a prefix and the audit log, over those with none";
  return [atLeast(0.9, label, rate.guarded / rate.plain, `${rate.guarded} and ${rate.plain} a second`)];
}
