import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Duration, Stack } from "aws-cdk-lib";
import { Certificate } from "aws-cdk-lib/aws-certificatemanager";
import { KeyGroup } from "aws-cdk-lib/aws-cloudfront";
import { Vpc } from "aws-cdk-lib/aws-ec2";
import { transformSync } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { addGateway } from "../../examples/cdk/gateway.ts";
import { Refract } from "../../infra/index.ts";
import { project } from "../infra/stacks.ts";
import { configSource, ROOT } from "../support/project.ts";
import { cfnLint, run } from "./programs.ts";

/** Runs the example as the CDK command would, through the package's own subpath. */
async function example(target: string) {
  const cwd = join(ROOT, "infra/example");
  const { outdir } = project({}).app;
  const input = transformSync(readFileSync(join(cwd, "app.ts"), "utf8"), { loader: "ts" }).code;
  const env = { CDK_OUTDIR: outdir, CDK_CONTEXT_JSON: JSON.stringify({ target }) };
  await run(process.execPath, ["--input-type=module"], { cwd, input, env });
  expect(JSON.parse(readFileSync(join(outdir, "manifest.json"), "utf8")).missing, "lookups").toBeUndefined();
  return join(outdir, "RefractExample.template.json");
}

function withCloudFront() {
  const logs = { bucket: "raw", function: "forward-headers" };
  const { app, stack, config } = project({ open: logs, signed: logs });
  const viewers = [KeyGroup.fromKeyGroupId(stack, "Keys", "group")];
  const signed = { viewers, query: ["lang"], headers: ["x-team"], cacheFor: Duration.hours(1) };
  new Refract(stack, "Refract", {
    config,
    target: "function-url",
    cloudFront: { open: { viewers: "public" }, signed },
  });
  return app.synth().getStackByName("Main").templateFullPath;
}

test("cfn-lint finds nothing in the example, for either target, or in a stack with CloudFront", async () => {
  const templates = [await example("object-lambda"), await example("function-url"), withCloudFront()];
  const types = ["AWS::S3ObjectLambda::AccessPoint", "AWS::Lambda::Url", "AWS::CloudFront::Distribution"];
  for (const [index, type] of types.entries()) expect(readFileSync(templates[index], "utf8")).toContain(type);
  await cfnLint(templates);
});

test("cfn-lint finds nothing in a gateway, with every default or with a VPC and a certificate", async () => {
  const users = { ann: { accessKeyId: "ann", secretAccessKey: { env: "ANN_SECRET" }, allow: ["logs"] } };
  const accessPoints = { logs: { bucket: "raw", function: "forward-headers" } };
  const { app, stack, config, folder } = project({}, { "refract.config.ts": configSource({ accessPoints, users }) });
  new Refract(stack, "Refract", { config, target: "gateway" });
  const own = new Stack(app, "Own");
  process.chdir(folder);
  onTestFinished(() => process.chdir(ROOT));
  addGateway(own, new Vpc(own, "Vpc"), new Certificate(own, "Certificate", { domainName: "refract.example.com" }));
  const templates = app.synth().stacks.map(({ templateFullPath }) => templateFullPath);
  for (const template of templates) expect(readFileSync(template, "utf8")).toContain("AWS::ECS::Service");
  await cfnLint(templates);
});
