import { startDev } from "../support/dev-server.ts";
import { startGateway } from "../support/gateway.ts";
import type { Host } from "./host.ts";
import { succeed } from "./wire.ts";

/** What test/support/offline-aws.ts gives every process, and so the gateway's key to its origin. */
export const ORIGIN_CREDENTIALS = { accessKeyId: "test", secretAccessKey: "test" };
export const credentialsOf = (name: string) => ({ accessKeyId: name, secretAccessKey: `secret-of-${name}` });

/** The simulator as a plain store, with the buckets `source`, `plain` and `outputs`. */
export async function startOrigin(args: string[] = []) {
  const dev = await startDev({ args });
  const bucket = (name: string) => ({ url: `${dev.endpoint}/${name}`, credentials: ORIGIN_CREDENTIALS });
  for (const name of ["source", "plain", "outputs"]) await succeed(bucket(name), { method: "PUT" });
  return { ...dev, bucket };
}

/** `refract serve` with one access point for each entry: `code` is its function's source, and the rest its config. */
export async function startGatewayFor(
  origin: string,
  entries: Record<string, { code?: string; [setting: string]: unknown }>,
  options: { args?: string[]; env?: Record<string, string> } = {},
) {
  const names = Object.keys(entries);
  const files = {};
  const accessPoints = {};
  for (const [name, { code, ...settings }] of Object.entries(entries)) {
    if (code) files[`${name}.ts`] = code;
    accessPoints[name] = { bucket: "source", function: `${name}.ts`, ...settings };
  }
  const rights = { ana: names, ben: names, eve: [] };
  const users = Object.entries(rights).map(([name, allow]) => [name, { ...credentialsOf(name), allow }]);
  const config = { accessPoints, users: Object.fromEntries(users) };
  const gateway = await startGateway({ config, files, origin, ...options });
  const accessPoint = (name: string, caller = "ana") => ({
    url: `${gateway.endpoint}/${name}`,
    credentials: credentialsOf(caller),
  });
  return { ...gateway, accessPoint };
}

export const gatewayHost: Host = {
  name: "the gateway",
  // The caches are the core's. This is the one that threads and instances share through the origin.
  caches: ["shared"],
  lists: true,
  async start({ functions }) {
    const origin = await startOrigin();
    const entries = Object.fromEntries(Object.entries(functions).map(([name, code]) => [name, { code }]));
    const gateway = await startGatewayFor(origin.endpoint, entries, { args: ["--cache", "s3://outputs/cache"] }).catch(
      async (error) => {
        await origin.stop();
        throw error;
      },
    );
    return {
      source: origin.bucket("source"),
      plain: origin.bucket("plain"),
      accessPoint: gateway.accessPoint,
      stop: () => gateway.stop().then(() => origin.stop()),
    };
  },
};
