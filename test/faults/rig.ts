// The real `refract serve` or `refract dev` with the access point `faulty`, in folders that outlive a restart.
import { readdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { purge } from "../../lib/core/purge/purge.ts";
import { diskCache } from "../../lib/storage/cache/disk/disk-cache.ts";
import { FORMAT } from "../../lib/storage/cache/format.ts";
import { ORIGIN_CREDENTIALS } from "../contract/gateway-host.ts";
import { put, succeed } from "../contract/wire.ts";
import { startDev } from "../support/dev-server.ts";
import { startGateway, TEST_USERS } from "../support/gateway.ts";
import { configSource, makeFolder } from "../support/project.ts";
import { memoryStore } from "./memory-store.ts";
import type { Content, Suite } from "./objects.ts";
import { startWireTap } from "./wire-tap.ts";

export const HOSTS = ["gateway", "Object Lambda"] as const;
export type Rig = Awaited<ReturnType<typeof startRig>>;

const beside = (name: string) => new URL(name, import.meta.url);

export async function startRig(
  host: (typeof HOSTS)[number],
  { suite = "moody" as Suite, probed = false, args = [] as string[], accessPoint = {} } = {},
) {
  const store = host === "gateway" ? memoryStore() : undefined;
  const tap = await startWireTap(store);
  const scratch = makeFolder({ "tmp/.keep": "", "orders/.keep": "", "probe/question": "" });
  const [tmp, orders, probe] = ["tmp", "orders", "probe"].map((name) => join(scratch, name));
  const probing = probed ? { PROBE_DIR: probe, SOAK_LEAK: process.env.SOAK_LEAK ?? "" } : {};
  const functionFile = fileURLToPath(beside(`${suite}-function.ts`));
  const handler = `
    import { tappedHandler } from ${JSON.stringify(fileURLToPath(beside("tapped-handler.ts")))};
    import transform from ${JSON.stringify(functionFile)};
    export const handler = tappedHandler(transform);`;
  const faulty = {
    bucket: "source",
    function: store ? functionFile : "./handler.ts",
    ...(suite === "derived" && { authorize: "role" }),
    memory: 256,
    timeout: 30,
    cacheMaxMiB: 32,
    environment: { FAULTS_DIR: orders, TAP_PORT: String(tap.port), ...probing },
    ...accessPoint,
  };
  const folder = makeFolder({
    "refract.config.ts": configSource({ accessPoints: { faulty }, users: TEST_USERS }),
    "handler.ts": handler,
  });
  const env = { TMPDIR: tmp, ...probing, ...(probed && { NODE_OPTIONS: `--import=${beside("memory-probe.mjs")}` }) };
  const origin = `http://127.0.0.1:${tap.port}`;
  const start = () => (store ? startGateway({ folder, env, origin, args }) : startDev({ folder, env }));
  const bucket = (name: string) => ({ url: `${rig.server.endpoint}/${name}`, credentials: ORIGIN_CREDENTIALS });

  const rig = {
    host,
    suite,
    tap,
    folder,
    tmp,
    orders,
    probe,
    server: await start(),
    bucket,
    put: store?.put ?? ((key: string, bytes: Buffer) => put(bucket("source"), key, bytes)),
    remove: store?.remove ?? ((key: string) => succeed(bucket("source"), { method: "DELETE", key })),
    async store(storedKey: string, { stored, dependencies = {} }: Content) {
      for (const [key, bytes] of Object.entries(dependencies)) await rig.put(key, bytes);
      await rig.put(storedKey, stored);
    },
    /** Purges every cache that the server or its functions keep on disk. */
    async purge(prefix: string) {
      const caches = filesIn(tmp).flatMap((path) => (basename(dirname(path)) === FORMAT ? dirname(dirname(path)) : []));
      const purgeOne = async (dir) => purge(diskCache({ dir, maxBytes: Infinity }), "source", prefix);
      await Promise.all([...new Set(caches)].map(purgeOne));
    },
    async restart() {
      rig.server = await start();
    },
    /** The cache's files are among them. */
    tempFiles: () => filesIn(tmp),
    async close() {
      tap.close();
      await rig.server.stop();
      for (const dir of [folder, scratch]) rmSync(dir, { recursive: true, force: true });
    },
  };
  return rig;
}

/** Any file or folder may go while it is looked at. */
export function unlessGone<T>(look: () => T) {
  try {
    return look();
  } catch (error) {
    if (error.code !== "ENOENT" && error.code !== "ESRCH") throw error;
  }
}

export function filesIn(dir: string): string[] {
  return (unlessGone(() => readdirSync(dir, { withFileTypes: true })) ?? []).flatMap((entry) =>
    entry.isDirectory() ? filesIn(join(dir, entry.name)) : [join(dir, entry.name)],
  );
}
