import type { Host } from "./host.ts";
import { objectLambdaHost, type startAccessPoints } from "./object-lambda-host.ts";

export const functionUrlHost: Host = {
  name: "Function URL",
  // The caches are the core's. This one is reached through the host's own credentials.
  caches: ["shared"],
  lists: false,
  async start(options) {
    const running = (await objectLambdaHost.start(options)) as Awaited<ReturnType<typeof startAccessPoints>>;
    return { ...running, accessPoint: running.functionUrl };
  },
};
