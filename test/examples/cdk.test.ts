import { rmSync } from "node:fs";
import { App, Stack } from "aws-cdk-lib";
import { Template } from "aws-cdk-lib/assertions";
import { KeyGroup } from "aws-cdk-lib/aws-cloudfront";
import { AccountRootPrincipal, Role } from "aws-cdk-lib/aws-iam";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { afterAll, expect, test } from "vitest";
import { addAccessPoints } from "../../examples/cdk/access-points.ts";
import { addDistribution } from "../../examples/cdk/cloudfront.ts";
import { configSource, makeFolder } from "../support/project.ts";

const home = process.cwd();
const folder = makeFolder({
  "refract.config.ts": configSource({ accessPoints: { redacted: { bucket: "records", function: "forward-headers" } } }),
});
process.chdir(folder);
afterAll(() => {
  process.chdir(home);
  rmSync(folder, { recursive: true });
});

const analyst = (stack) => new Role(stack, "Analyst", { assumedBy: new AccountRootPrincipal() });

test.each([
  ["AWS::S3ObjectLambda::AccessPoint", (stack) => addAccessPoints(stack, new Bucket(stack, "Records"), analyst(stack))],
  ["AWS::CloudFront::Distribution", (stack) => addDistribution(stack, KeyGroup.fromKeyGroupId(stack, "Keys", "id"))],
])("an example makes an %s", (type, add) => {
  const stack = new Stack(new App({ outdir: `${folder}/cdk.out` }));
  add(stack);
  expect(Object.keys(Template.fromStack(stack).findResources(type))).toHaveLength(1);
});
