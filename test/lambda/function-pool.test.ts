import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { FunctionPool } from "../../lib/lambda/runtime/function-pool.ts";
import { isRunning, scratchDir } from "../simulator/object-lambda/harness.ts";

const dir = scratchDir();
const settings = {
  name: "f",
  arn: "arn",
  region: "us-east-1",
  memoryMiB: 128,
  timeoutSeconds: 30,
  environment: {},
  endpoint: "http://localhost:9",
  credentials: { accessKeyId: "made-up", secretAccessKey: "made-up" },
};
const PID_AFTER = "export const handler = (ms) => new Promise((done) => setTimeout(done, ms, process.pid));";
let files = 0;

function code(source) {
  const bundlePath = join(dir, `${files++}.mjs`);
  writeFileSync(bundlePath, source);
  return { bundlePath };
}

function start(source, limits = {}) {
  const lines = [];
  const all = { processes: 2, queueMs: 20_000, idleMs: 60_000, ...limits };
  const pool = new FunctionPool(settings, code(source), (line) => lines.push(line), all);
  onTestFinished(() => pool.close());
  return { pool, lines, invoke: (event = 0) => pool.invoke({ event, deadline: Date.now() + 60_000 }) };
}

test("reuses the most recent process, and queues past the bound", async () => {
  const { invoke } = start(PID_AFTER);
  const finished = [];
  await Promise.all([100, 100, 100, 100].map(async (ms) => finished.push((await invoke(ms)).value)));
  expect(new Set(finished).size).toBe(2);
  expect([(await invoke()).value, (await invoke()).value]).toEqual([finished[3], finished[3]]);
});

test("throttles what waits too long", async () => {
  const { invoke } = start(PID_AFTER, { processes: 1, queueMs: 10 });
  void invoke(20_000);
  expect(await invoke()).toEqual({ kind: "throttled" });
});

test("reaps an idle process", async () => {
  const { invoke } = start(PID_AFTER, { idleMs: 20 });
  const { value } = await invoke();
  await expect.poll(() => isRunning(value), { timeout: 10_000 }).toBe(false);
  expect((await invoke()).kind).toBe("returned");
});

test("finishes on the old code what began on it", async () => {
  const { pool, invoke } = start(PID_AFTER);
  const old = invoke(200);
  pool.replaceCode(code('export const handler = async () => "new";'));
  expect((await old).value).toBeTypeOf("number");
  expect((await invoke()).value).toBe("new");
});

test.each([
  ["(e, c, callback) => { setTimeout(callback, 5, null, 1); }", { kind: "returned", value: 1 }],
  ["(e, c, callback) => { callback(new Error()); }", { kind: "failed" }],
  [
    "(e, c, callback) => { c.callbackWaitsForEmptyEventLoop = false; setInterval(callback, 5, null, 1); }",
    { kind: "returned", value: 1 },
  ],
  ["() => {}", { kind: "returned", value: null }],
])("runs the callback handler %s, twice", async (handler, expected) => {
  const { invoke } = start(`export const handler = ${handler};`);
  expect([await invoke(), await invoke()]).toEqual([expected, expected]);
});

test.each([
  ['throw new Error("bad start");', "bad start"],
  ["export const other = 1;", "exports no function named handler"],
])("logs why %s does not load", async (source, reason) => {
  const { invoke, lines } = start(source);
  expect(await invoke()).toEqual({ kind: "failed" });
  expect(lines.join("\n")).toContain(reason);
});

test("closing ends the processes and removes their temporary folder", async () => {
  const { pool, invoke } = start("export const handler = async () => [process.pid, process.env.TMPDIR];");
  const [pid, folder] = (await invoke()).value;
  expect([isRunning(pid), existsSync(folder)]).toEqual([true, true]);
  await pool.close();
  expect([isRunning(pid), existsSync(folder)]).toEqual([false, false]);
});

test("a spinning function dies with a parent that was killed", async () => {
  const spinning = code(`export const handler = async () => {
    console.log(process.pid);
    for (const end = Date.now() + 30_000; Date.now() < end; );
  };`);
  const poolUrl = new URL("../../dist/lib/lambda/runtime/function-pool.js", import.meta.url);
  const { bundlePath: program } = code(`import { FunctionPool } from "${poolUrl}";
    new FunctionPool(${JSON.stringify(settings)}, ${JSON.stringify(spinning)}, console.log)
      .invoke({ event: 0, deadline: Date.now() + 60_000 });`);
  const parent = spawn(process.execPath, [program], { env: { TMPDIR: dir } });
  const pid = Number((await once(parent.stdout, "data"))[0]);
  expect(isRunning(pid)).toBe(true);
  parent.kill("SIGKILL");
  // In a container nothing may collect the orphan, which then stays as a zombie.
  const isZombie = () => existsSync(`/proc/${pid}`) && readFileSync(`/proc/${pid}/stat`, "utf8").includes(") Z ");
  await expect.poll(() => !isRunning(pid) || isZombie(), { timeout: 10_000 }).toBe(true);
});
