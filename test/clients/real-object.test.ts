import { afterAll, beforeAll, describe } from "vitest";
import { type DevServer, startDev } from "../support/dev-server.ts";
import { realObjectSuite } from "./real-object-suite.ts";

describe("through refract dev", () => {
  let dev: DevServer;
  beforeAll(async () => {
    dev = await startDev();
  });
  afterAll(() => dev?.stop());

  realObjectSuite(() => ({
    endpoint: dev.endpoint,
    accessPoint: "decompress",
    origin: { endpoint: dev.endpoint, bucket: "samples" },
  }));
});
