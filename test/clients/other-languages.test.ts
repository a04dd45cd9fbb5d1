// Handlers that know nothing of Refract: one in Python with boto3, and a shell script with curl.
import { chmodSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { startDev } from "../support/dev-server.ts";
import { startGateway, TEST_USERS } from "../support/gateway.ts";
import { configSource, makeFolder, refract } from "../support/project.ts";
import { s3Client } from "../support/s3-client.ts";
import { run, TOOLS } from "./programs.ts";

const APP = `import logging, os, time, urllib.request
import boto3
from words import shout

s3 = boto3.client("s3")
logging.getLogger().setLevel(logging.INFO)

def lambda_handler(event, context):
    if "headObjectContext" in event:
        return {"statusCode": 200, "headers": {"Content-Length": len(os.environ["KEY"])}}
    get = event["getObjectContext"]
    text = urllib.request.urlopen(get["inputS3Url"]).read().decode()
    logging.info("in %s", context.function_name)
    if text == "fail":
        raise ValueError("no good")
    s3.write_get_object_response(Body=shout(text), RequestRoute=get["outputRoute"], RequestToken=get["outputToken"])
    return {"status_code": 200}
`;

const BOOTSTRAP = String.raw`#!/bin/sh
set -eu
api="http://$AWS_LAMBDA_RUNTIME_API/2018-06-01/runtime/invocation"
field() { printf %s "$event" | sed "s/.*\"$1\":\"\([^\"]*\)\".*/\1/"; }
while :; do
  event=$(curl -sS -D "$TMPDIR/headers.$$" "$api/next")
  id=$(sed -n 's/^Lambda-Runtime-Aws-Request-Id: \([0-9a-f-]*\).*/\1/p' "$TMPDIR/headers.$$")
  text=$(curl -sS "$(field inputS3Url)")
  if [ "$text" = fail ]; then sleep 600 & echo "sleeping as $!"; wait; fi
  curl -sS --aws-sigv4 "aws:amz:$AWS_REGION:s3-object-lambda" -u "$AWS_ACCESS_KEY_ID:$AWS_SECRET_ACCESS_KEY" \
    -H "x-amz-security-token: $AWS_SESSION_TOKEN" -H "x-amz-content-sha256: UNSIGNED-PAYLOAD" \
    -H "x-amz-request-route: $(field outputRoute)" -H "x-amz-request-token: $(field outputToken)" \
    --data-binary "$1 $text" "$AWS_ENDPOINT_URL/WriteGetObjectResponse"
  curl -sS -o /dev/null -d done "$api/$id/response"
done
`;

const accessPoints = {
  python: { bucket: "notes", function: "functions/app.py", secrets: { KEY: { file: "key.txt" } } },
  shell: { bucket: "notes", command: ["./bootstrap", "said"], actions: ["GetObject"], timeout: 10 },
};
const env = { PATH: `${join(TOOLS, "clients/bin")}${delimiter}${process.env.PATH}` };
const folder = makeFolder({
  "refract.config.ts": configSource({ accessPoints, users: TEST_USERS }),
  "functions/app.py": APP,
  "functions/words.py": "shout = str.upper\n",
  bootstrap: BOOTSTRAP,
  "key.txt": "s3cret",
  "seed/notes/a.txt": "hello",
  "seed/notes/fail.txt": "fail",
});
chmodSync(join(folder, "bootstrap"), 0o755);

const servers = {};
const read = async (server, Bucket, Key = "a.txt") =>
  (await s3Client(server.endpoint).getObject({ Bucket, Key })).Body.transformToString();

beforeAll(async () => {
  servers.dev = await startDev({ folder, env, args: ["--seed", "seed"] });
  servers.serve = await startGateway({ folder, env, origin: servers.dev.endpoint });
}, 120_000);
afterAll(async () => {
  await Promise.all(Object.values(servers).map((server) => server.stop()));
  rmSync(folder, { recursive: true });
});

describe.each(["dev", "serve"])("under %s", (name) => {
  test("Python answers GET and HEAD, and its log and exceptions show", async () => {
    const server = servers[name];
    expect(await read(server, "python")).toBe("HELLO");
    expect(await s3Client(server.endpoint).headObject({ Bucket: "python", Key: "a.txt" })).toMatchObject({
      ContentLength: 6,
    });
    await expect(read(server, "python", "fail.txt")).rejects.toMatchObject({ name: "LambdaRuntimeError" });
    await expect.poll(server.output).toMatch(/\[INFO\] in python[\s\S]*ValueError: no good\n.*app\.py", line 15/);
    expect(await read(server, "python")).toBe("HELLO");
  });

  test("a shell script serves one event after another", async () => {
    expect([await read(servers[name], "shell"), await read(servers[name], "shell")]).toEqual([
      "said hello",
      "said hello",
    ]);
  });
});

test("dev follows a change to a Python module", async () => {
  writeFileSync(join(folder, "functions/words.py"), "shout = str.title\n");
  await expect.poll(servers.dev.output, { timeout: 30_000 }).toContain("Rebuilt python");
  expect(await read(servers.dev, "python")).toBe("Hello");
});

test("what a program started ends with it", async () => {
  const dev = await startDev({ folder, env, args: ["--seed", "seed", "--data", "other"] });
  read(dev, "shell", "fail.txt").catch(() => {});
  await expect.poll(dev.output, { timeout: 30_000 }).toMatch(/sleeping as \d+\n/);
  const pid = Number(/sleeping as (\d+)/.exec(dev.output())[1]);
  await dev.stop();
  await expect
    .poll(() => run("ps", ["-o", "stat=", "-p", String(pid)]).then(String, () => "Z"), { timeout: 10_000 })
    .toMatch(/^Z/);
});

test("build says that it packages neither", async () => {
  const { status, stderr } = await refract(folder, ["build"]);
  expect(status).toBe(1);
  expect(stderr).toMatch(/does not package a Python function[\s\S]*does not package a command/);
});

test.each([
  [{ function: "app.py" }, { PATH: "" }, "app.py needs Python"],
  [{ function: "app.py" }, env, "No module named 'absent_module'. Install the package"],
  [{ command: ["./absent"] }, env, "command names ./absent"],
  [{ command: ["./app.py"] }, env, "chmod +x app.py"],
])("serve names what %j lacks", async (keys, variables, message) => {
  const config = configSource({ accessPoints: { one: { bucket: "notes", ...keys } }, users: TEST_USERS });
  const dir = makeFolder({ "refract.config.ts": config, "app.py": "import absent_module\n" });
  onTestFinished(() => rmSync(dir, { recursive: true }));
  expect((await refract(dir, ["serve", "--origin", servers.dev.endpoint], variables)).stderr).toContain(message);
});
