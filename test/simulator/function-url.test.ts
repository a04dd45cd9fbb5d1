// Lambda's side of response streaming, with a handler written by hand.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startSimulator } from "../../lib/simulator/simulator.ts";
import { makeFolder } from "../support/project.ts";

const HANDLER = `
  import { once } from "node:events";
  export const handler = awslambda.streamifyResponse(async (event, raw) => {
    const stream = awslambda.HttpResponseStream.from(raw, { statusCode: 201, headers: { "x-made": "yes" } });
    if (event.rawPath === "/no-write") return void stream.end();
    if (event.rawPath === "/throws") throw new Error("Broken.");
    stream.write(JSON.stringify(event));
    if (event.rawPath === "/no-end") return new Promise((resolve) => stream.write(" ", resolve));
    for (let count = 0; event.rawPath === "/large" && count < 200; count++)
      if (!stream.write(Buffer.alloc(2 ** 20))) await once(stream, "drain");
    stream.end();
  });`;

let folder: string;
let simulator: Awaited<ReturnType<typeof startSimulator>>;
beforeAll(async () => {
  folder = makeFolder({ "index.mjs": HANDLER });
  const built = { code: { bundlePath: join(folder, "index.mjs") }, environment: {} };
  const config = { name: "raw", bucket: "source", payload: "", actions: [], allowedFeatures: [] };
  const accessPoints = [{ ...config, ...built, memoryMiB: 512, timeoutSeconds: 60, functionUrl: async () => built }];
  simulator = await startSimulator({ port: 0, dataDir: join(folder, "data"), accessPoints });
});
afterAll(async () => {
  await simulator?.close();
  rmSync(folder, { recursive: true });
});

const call = (path: string, init = {}) => fetch(`${simulator.endpoint}/_refract/url/raw${path}`, init);

test("the handler gets a payload 2.0 event, and its prelude becomes the status and headers", async () => {
  const response = await call("/a%20b?x=1&x=2", { method: "POST", body: "hi", headers: { Cookie: "a=1; b=2" } });
  expect([response.status, response.headers.get("x-made")]).toEqual([201, "yes"]);
  expect(await response.json()).toMatchObject({
    version: "2.0",
    rawPath: "/a%20b",
    rawQueryString: "x=1&x=2",
    queryStringParameters: { x: "1,2" },
    cookies: ["a=1", "b=2"],
    body: "aGk=",
    requestContext: { http: { method: "POST" } },
  });
});

test.each(["/no-write", "/throws"])("%s sends no prelude, and gets 502", async (path) => {
  expect((await call(path)).status).toBe(502);
});

test.each(["/no-end", "/large"])("%s is cut", async (path) => {
  const response = await call(path);
  expect(response.status).toBe(201);
  await expect(response.body.pipeTo(new WritableStream())).rejects.toThrow("terminated");
});
