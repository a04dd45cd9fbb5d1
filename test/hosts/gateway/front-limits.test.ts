import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { startGateway } from "../../support/gateway.ts";
import { ask, keysOf, open, raw, records, SHOUT, signed } from "./front-support.ts";

const HEALTH = "/_refract/health";
const PATIENT = { timeout: 20_000 };
const config = {
  accessPoints: { loud: { bucket: "source", function: "./shout.ts", cache: "none" } },
  users: { admin: { ...keysOf("admin"), allow: ["loud"] } },
};

/** Requests for keys that start with "held" wait here until a test answers them. */
const held = [];
const origin = createServer((request, response) => {
  const answer = () => response.writeHead(200, { etag: '"1"', "content-length": 5 }).end("quiet");
  if (request.url.includes("/held")) held.push(answer);
  else if (!request.url.includes("/denied")) answer();
  else
    response.writeHead(403).end("<Error><Code>AccessDenied</Code><Message>Not arn:aws:s3:::source</Message></Error>");
});
const release = () => held.splice(0).map((answer) => answer());
const holding = (count) => vi.waitFor(() => expect(held).toHaveLength(count), PATIENT);

const start = (args) =>
  startGateway({
    config,
    files: { "shout.ts": SHOUT },
    origin: `http://127.0.0.1:${origin.address().port}`,
    args: ["--threads", "1", "--origin-timeout", "60", ...args],
  });

let gateway;
const logged = (fields, server = gateway) =>
  vi.waitFor(() => expect(records(server)).toContainEqual(expect.objectContaining(fields)), PATIENT);

beforeAll(async () => {
  await new Promise((resolve) => origin.listen(0, "127.0.0.1", resolve));
  gateway = await start(["--max-requests", "2", "--client-timeout", "1"]);
}, 120_000);
afterAll(async () => {
  await gateway?.stop();
  origin.close().closeAllConnections();
});

test("past its limit it answers SlowDown, and health checks as ever", async () => {
  const waiting = ["held1", "held2"].map((key) => ask(gateway.endpoint, `/loud/${key}`));
  await holding(2);
  expect(await ask(gateway.endpoint, "/loud/a")).toMatchObject({ status: 503, code: "SlowDown" });
  expect((await ask(gateway.endpoint, HEALTH, { unsigned: true })).status).toBe(200);
  release();
  expect((await Promise.all(waiting)).map(({ body }) => body)).toEqual(["QUIET", "QUIET"]);
  expect((await ask(gateway.endpoint, "/loud/a")).body).toBe("QUIET");
});

test("a client that leaves frees its places, also those of pipelined requests", async () => {
  const socket = connect(Number(new URL(gateway.endpoint).port), "127.0.0.1");
  for (const target of ["/loud/held1", "/loud/held2"]) {
    const headers = Object.entries(signed(gateway.endpoint, target)).map(([name, value]) => `${name}: ${value}\r\n`);
    socket.write(`GET ${target} HTTP/1.1\r\n${headers.join("")}\r\n`);
  }
  await holding(2);
  socket.destroy();
  await vi.waitFor(() => expect(records(gateway).filter(({ status }) => status === 499)).toHaveLength(2), PATIENT);
  release();
});

test("slow clients are dropped, but a slow function is not held against its reader", async () => {
  const stalled = (await open(gateway.endpoint, "/loud/a?mode=endless")).on("error", () => {});
  const [silent, slow, patient] = await Promise.all([
    raw(gateway.endpoint, ""),
    raw(gateway.endpoint, "GET / HTTP/1.1\r\nhost: "),
    ask(gateway.endpoint, "/loud/a?mode=slow"),
  ]);
  for (const answer of [silent, slow]) expect(answer).toMatch(/^$|RequestTimeout/);
  expect(patient.body).toBe("QUIET");
  await logged({ status: 200, error: "RequestTimeout" });
  await expect(text(stalled)).rejects.toThrow();
});

test("an error that names the origin keeps only its code", async () => {
  const { code, body } = await ask(gateway.endpoint, "/loud/denied");
  expect(code).toBe("AccessDenied");
  expect(body).not.toMatch(/arn:|source/);
});

test("it serves TLS, and keeps a request's deadline", async () => {
  const [cert, key] = ["crt", "key"].map((kind) => fileURLToPath(new URL(`tls/loopback.${kind}`, import.meta.url)));
  const secure = await start(["--tls-cert", cert, "--tls-key", key, "--request-timeout", "2"]);
  onTestFinished(() => secure.stop());
  const ca = readFileSync(cert);
  expect((await ask(secure.endpoint, "/loud/a", { ca })).body).toBe("QUIET");
  expect((await ask(secure.endpoint, "/loud/a?mode=never", { ca })).code).toBe("RequestTimeout");
});

test("on SIGTERM it finishes what it can within the grace period, and cuts the rest", async () => {
  const stopping = await start(["--grace", "3"]);
  const finishing = ask(stopping.endpoint, "/loud/held");
  const endless = (await open(stopping.endpoint, "/loud/a?mode=endless")).on("error", () => {});
  await holding(1);
  const exited = stopping.stop();
  const health = () => ask(stopping.endpoint, HEALTH, { unsigned: true });
  await vi.waitFor(async () => expect((await health()).status).toBe(503), PATIENT);
  expect((await ask(stopping.endpoint, "/loud/a")).code).toBe("ServiceUnavailable");
  release();
  expect((await finishing).body).toBe("QUIET");
  expect(await exited).toBe(0);
  await expect(text(endless)).rejects.toThrow();
  await logged({ status: 200, error: "ServiceUnavailable" }, stopping);
});
