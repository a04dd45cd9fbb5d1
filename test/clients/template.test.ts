import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { ACCESS_POINTS, AWKWARD_TEXT, buildProject } from "../project/deploy/projects.ts";
import { startDev } from "../support/dev-server.ts";
import { aws, cfnLint } from "./programs.ts";

let projects: Awaited<ReturnType<typeof buildProject>>[] = [];

beforeAll(async () => {
  const targets = ["object-lambda", "function-url"];
  projects = await Promise.all(targets.map((target) => buildProject(ACCESS_POINTS, ["--target", target])));
});
afterAll(() => {
  for (const project of projects) project.remove();
});

test("cfn-lint finds nothing in either target's template", async () => {
  await expect(cfnLint(projects.map(({ templatePath }) => templatePath))).resolves.toBeUndefined();
});

test("aws cloudformation package uploads each bundle and keeps the user's text", async () => {
  const dev = await startDev({ config: { accessPoints: { any: { bucket: "code", function: "decompress" } } } });
  onTestFinished(() => void dev.stop());
  const packaged = join(dev.dir, "packaged.json");
  const files = ["--template-file", projects[0].templatePath, "--output-template-file", packaged];
  const env = { AWS_ENDPOINT_URL: dev.endpoint };
  await aws(dev.endpoint, ["cloudformation", "package", ...files, "--s3-bucket", "code", "--use-json"], { env });
  const { Code, Environment } = JSON.parse(readFileSync(packaged, "utf8")).Resources.FullDash2Function.Properties;
  expect(Environment.Variables.NOTE).toBe(AWKWARD_TEXT);
  const uploaded = await aws(dev.endpoint, ["s3", "cp", `s3://${Code.S3Bucket}/${Code.S3Key}`, "-"]);
  expect(uploaded.equals(readFileSync(join(projects[0].out, "full-2.zip")))).toBe(true);
});
