import { type DevOptions, startServer } from "./dev-server.ts";

/** For a config's `users`: the keys that `s3Client` signs with, allowed every access point. */
export const TEST_USERS = { tester: { accessKeyId: "test", secretAccessKey: "test", allow: ["*"] } };

export type Gateway = Awaited<ReturnType<typeof startGateway>>;

/** Starts the real `refract serve` on a free port. A config that is an object gets `TEST_USERS` unless it has users. */
export function startGateway({ origin, config, args = [], ...options }: DevOptions & { origin: string }) {
  return startServer("serve", {
    ...options,
    config: typeof config === "object" ? { users: TEST_USERS, ...config } : config,
    args: ["--origin", origin, ...args],
  });
}
