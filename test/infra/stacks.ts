import { rmSync } from "node:fs";
import { join } from "node:path";
import { App, Stack } from "aws-cdk-lib";
import { Template } from "aws-cdk-lib/assertions";
import { AccountRootPrincipal, Role } from "aws-cdk-lib/aws-iam";
import { afterAll } from "vitest";
import { configSource, type Files, makeFolder } from "../support/project.ts";

// CDK's own linter takes seconds for each app. These tests assert on the templates, and cfn-lint checks them.
process.env.CDK_VALIDATION = "false";

const folders: string[] = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** An empty stack in a folder of its own, beside a config with these access points. */
export function project(accessPoints: object, files: Files = {}, env = undefined) {
  const folder = makeFolder({ "refract.config.ts": configSource({ accessPoints }), ...files });
  folders.push(folder);
  const app = new App({ outdir: join(folder, "cdk.out") });
  return { app, folder, stack: new Stack(app, "Main", { env }), config: join(folder, "refract.config.ts") };
}

export const role = (stack: Stack, id: string) => new Role(stack, id, { assumedBy: new AccountRootPrincipal() });

/** Intrinsics as text, and logical ids as the template of `refract build` has them: `<LogsFunction.Arn>`. */
export function readable(value) {
  const id = (name: string) =>
    name.replace(/[0-9A-F]{8}$/, "").replace(/^Refract(.)/, (_, letter) => letter.toUpperCase());
  if (Array.isArray(value)) return value.map(readable);
  if (typeof value !== "object" || value === null) return value;
  if (value.Ref) return value.Ref === "AWS::Partition" ? "aws" : `<${id(value.Ref)}>`;
  if (value["Fn::GetAtt"]) return `<${id(value["Fn::GetAtt"][0])}.${value["Fn::GetAtt"][1]}>`;
  if (value["Fn::Join"]) return readable(value["Fn::Join"][1]).join(value["Fn::Join"][0]);
  if (value["Fn::Sub"]) return value["Fn::Sub"].replace(/\$\{AWS::Partition\}/, "aws");
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [/\d/.test(key) ? id(key) : key, readable(inner)]),
  );
}

/** Throws if resources depend on each other in a circle. */
export const synthesized = (stack: Stack) => readable(Template.fromStack(stack).toJSON());

/** One sorted line for each action on each resource, however the statements group them. */
export function rights({ PolicyDocument }) {
  const lines = PolicyDocument.Statement.flatMap(({ Effect, Action, Resource, Condition = {} }) => {
    const conditions = Object.values(Condition).flatMap((tests) => Object.entries(tests).map((test) => test.join("=")));
    return [Action]
      .flat()
      .flatMap((action) => [Resource].flat().map((on) => [Effect, action, on, ...conditions].join(" ")));
  });
  return [...new Set(lines)].sort();
}

export const rightsOf = (template, roleId: string) => rights(template.Resources[`${roleId}DefaultPolicy`].Properties);
