import { startDev } from "../support/dev-server.ts";
import type { Host } from "./host.ts";
import { succeed } from "./wire.ts";

const credentialsOf = (name: string) => ({ accessKeyId: name, secretAccessKey: `secret-of-${name}` });

/** `refract dev` with one access point for each entry: `code` is its function's source, and the rest its config. */
export async function startAccessPoints(entries: Record<string, { code: string; [setting: string]: unknown }>) {
  const names = Object.keys(entries);
  const files = {};
  const accessPoints = {};
  for (const [name, { code, ...settings }] of Object.entries(entries)) {
    files[`${name}.ts`] = code;
    accessPoints[name] = { bucket: "source", function: `${name}.ts`, ...settings };
  }
  const rights = { owner: ["*"], ana: names, ben: names, eve: ["plain"] };
  const users = Object.entries(rights).map(([name, allow]) => [name, { ...credentialsOf(name), allow }]);
  const dev = await startDev({ config: { accessPoints, users: Object.fromEntries(users) }, files });
  const bucket = (name: string, caller = "owner") => ({
    url: `${dev.endpoint}/${name}`,
    credentials: credentialsOf(caller),
  });
  await succeed(bucket("plain"), { method: "PUT" });
  return {
    source: bucket("source"),
    plain: bucket("plain"),
    accessPoint: (name: string, caller = "ana") => bucket(name, caller),
    functionUrl: (name: string, caller = "ana") => ({ ...bucket(`_refract/url/${name}`, caller), isFunctionUrl: true }),
    bucket,
    dir: dev.dir,
    output: dev.output,
    stop: dev.stop,
  };
}

export const objectLambdaHost: Host = {
  name: "Object Lambda",
  caches: ["none", "memory", "local", "shared"],
  lists: true,
  start: ({ functions, cache }) =>
    startAccessPoints(Object.fromEntries(Object.entries(functions).map(([name, code]) => [name, { code, cache }]))),
};
