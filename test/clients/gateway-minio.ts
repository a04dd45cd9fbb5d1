import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { vi } from "vitest";
import { makeFolder } from "../support/project.ts";
import { TOOLS } from "./programs.ts";

const credentials = { accessKeyId: "minio-root", secretAccessKey: "made-up-minio-secret" };

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as { port: number };
  await once(server.close(), "close");
  return port;
}

/** A real MinIO on loopback, which contacts nobody. `env` makes a process its client. */
export async function startMinio() {
  const [dir, address] = [makeFolder(), `127.0.0.1:${await freePort()}`];
  const args = ["server", "--quiet", "--address", address, "--certs-dir", join(dir, "certs"), join(dir, "data")];
  const child = spawn(join(TOOLS, "minio/bin/minio"), args, {
    env: {
      HOME: dir,
      MINIO_ROOT_USER: credentials.accessKeyId,
      MINIO_ROOT_PASSWORD: credentials.secretAccessKey,
      MINIO_UPDATE: "off",
      MINIO_BROWSER: "off",
      MINIO_CALLHOME_ENABLE: "off",
    },
    stdio: ["ignore", "ignore", "inherit"],
  });
  await once(child, "spawn").catch((cause) => {
    throw new Error("MinIO is not installed. Run .ci/install-tools.", { cause });
  });
  const exited = once(child, "exit");
  async function stop() {
    child.kill("SIGKILL");
    await exited;
    rmSync(dir, { recursive: true });
  }
  const endpoint = `http://${address}`;
  const isReady = async () => (await fetch(`${endpoint}/minio/health/cluster`).catch(() => undefined))?.ok;
  await vi.waitUntil(isReady, { timeout: 30_000, interval: 100 }).catch(async (error) => {
    await stop();
    throw error;
  });
  const env = { AWS_ACCESS_KEY_ID: credentials.accessKeyId, AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey };
  return { endpoint, credentials, env, stop };
}
