// The real `refract serve` or `refract dev` with the access point `faulty`, in folders that outlive a restart.
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ORIGIN_CREDENTIALS } from "../contract/gateway-host.ts";
import { put, succeed } from "../contract/wire.ts";
import { startDev } from "../support/dev-server.ts";
import { startGateway, TEST_USERS } from "../support/gateway.ts";
import { configSource, makeFolder } from "../support/project.ts";
import { memoryStore } from "./memory-store.ts";
import { startWireTap } from "./wire-tap.ts";

export const HOSTS = ["gateway", "Object Lambda"] as const;
export type Rig = Awaited<ReturnType<typeof startRig>>;

const beside = (name: string) => new URL(name, import.meta.url);

export async function startRig(
  host: (typeof HOSTS)[number],
  { probed = false, args = [] as string[], accessPoint = {} } = {},
) {
  const store = host === "gateway" ? memoryStore() : undefined;
  const tap = await startWireTap(store);
  const scratch = makeFolder({ "tmp/.keep": "", "orders/.keep": "", "probe/question": "" });
  const [tmp, orders, probe] = ["tmp", "orders", "probe"].map((name) => join(scratch, name));
  const probing = probed ? { PROBE_DIR: probe, SOAK_LEAK: process.env.SOAK_LEAK ?? "" } : {};
  const faulty = {
    bucket: "source",
    function: fileURLToPath(beside(store ? "moody-function.ts" : "tapped-handler.ts")),
    memory: 256,
    timeout: 30,
    cacheMaxMiB: 32,
    environment: { FAULTS_DIR: orders, TAP_PORT: String(tap.port), ...probing },
    ...accessPoint,
  };
  const folder = makeFolder({ "refract.config.ts": configSource({ accessPoints: { faulty }, users: TEST_USERS }) });
  const env = { TMPDIR: tmp, ...probing, ...(probed && { NODE_OPTIONS: `--import=${beside("memory-probe.mjs")}` }) };
  const origin = `http://127.0.0.1:${tap.port}`;
  const start = () => (store ? startGateway({ folder, env, origin, args }) : startDev({ folder, env }));
  const bucket = (name: string) => ({ url: `${rig.server.endpoint}/${name}`, credentials: ORIGIN_CREDENTIALS });

  const rig = {
    host,
    tap,
    folder,
    tmp,
    orders,
    probe,
    server: await start(),
    bucket,
    put: store?.put ?? ((key: string, bytes: Buffer) => put(bucket("source"), key, bytes)),
    remove: store?.remove ?? ((key: string) => succeed(bucket("source"), { method: "DELETE", key })),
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
