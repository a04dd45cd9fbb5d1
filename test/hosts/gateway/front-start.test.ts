import { rmSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { parseArguments } from "../../../lib/cli/arguments.ts";
import { parseServeFlags } from "../../../lib/cli/serve-flags.ts";
import { withSecrets } from "../../../lib/project/config/secrets.ts";
import { TEST_USERS } from "../../support/gateway.ts";
import { configSource, makeFolder, refract } from "../../support/project.ts";

const ORIGIN = ["--origin", "http://127.0.0.1:9"];
const serveFlags = (args) => parseServeFlags(parseArguments("serve", args).values);
const accessPoints = { plain: { bucket: "source", function: "./function.ts" } };
const fromEnvironment = { ann: { accessKeyId: "ann", secretAccessKey: { env: "UNSET_SECRET" }, allow: ["*"] } };

function project(users, source = "export const handler = () => {};") {
  const dir = makeFolder({ "refract.config.ts": configSource({ accessPoints, users }), "function.ts": source });
  onTestFinished(() => rmSync(dir, { recursive: true }));
  return dir;
}

test.each([
  ["without users", undefined, undefined, "does not start without users"],
  ["without a secret", fromEnvironment, undefined, "UNSET_SECRET, which is not set"],
  ["with a function that does not build", TEST_USERS, "export default {", "plain failed to build"],
])("it does not start %s", async (_, users, source, message) => {
  const result = await refract(project(users, source), ["serve", "--port", "0", ...ORIGIN]);
  expect(result).toMatchObject({ status: 1, stdout: "", stderr: expect.stringContaining(message) });
});

test("a build needs no secrets", async () => {
  expect((await refract(project(fromEnvironment), ["build"])).status).toBe(0);
});

test("two variables may not hold one access key", () => {
  const users = ["A", "B"].map((name) => ({ name, accessKeyId: { env: name }, secretAccessKey: "secret" }));
  expect(() => withSecrets(users, { A: "key", B: "key" })).toThrow("users.B has the same accessKeyId as users.A");
});

test("it listens on loopback, without metrics, unless told otherwise", () => {
  expect(serveFlags(ORIGIN).front).toMatchObject({ host: "127.0.0.1", metricsPort: undefined });
});

test.each([
  [[], "Missing --origin"],
  [["--origin", "http://key:secret@127.0.0.1:9"], /^--origin must be (?!.*secret)/],
  [[...ORIGIN, "--host", ""], "--host is empty"],
  [[...ORIGIN, "--tls-cert", "cert.pem"], "go together"],
  [[...ORIGIN, "--tls-cert", "package.json", "--tls-key", "package.json"], "must be a PEM certificate"],
  [[...ORIGIN, "--max-requests", "0"], "--max-requests must be"],
  [[...ORIGIN, "--grace", "soon"], "--grace must be"],
  [[...ORIGIN, "--cache", "s3://Not_A_Bucket"], "--cache must be"],
])("the flags %j are refused", (args, message) => {
  expect(() => serveFlags(args)).toThrow(message);
});
