import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startDev } from "../support/dev-server.ts";
import { engines } from "./programs.ts";

test("the README's query gives what the README shows", async () => {
  const [, script, shown] = /python -c '(.*)'\n```\n\n```\n([^`]+)```/.exec(readFileSync("README.md", "utf8"));
  const dev = await startDev({
    args: ["--config", resolve("examples/lake/refract.config.ts"), "--seed", resolve("examples/lake/seed")],
  });
  onTestFinished(() => dev.stop());
  const printed = await engines(["-c", script], { env: { AWS_ENDPOINT_URL: dev.endpoint, AWS_ALLOW_HTTP: "true" } });
  expect(String(printed).trim()).toBe(shown.trim());
});
