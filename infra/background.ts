import { CfnRule } from "aws-cdk-lib/aws-events";
import { Policy, PolicyStatement, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { Construct } from "constructs";
import { selfInvocation, type UploadRule } from "../lib/project/deploy/background.ts";

export function allowSelfInvocation(scope: Construct, { role, functionArn }: IFunction): void {
  new Policy(scope, "Background", {
    roles: role && [role],
    statements: [PolicyStatement.fromJson(selfInvocation(functionArn))],
  });
}

export function sendUploadsTo(scope: Construct, target: IFunction, rule: UploadRule<string>): void {
  const inputTransformer = { inputPathsMap: rule.inputPaths, inputTemplate: rule.inputTemplate };
  const { attrArn: sourceArn } = new CfnRule(scope, "Uploads", {
    eventPattern: rule.pattern,
    targets: [{ id: "warm", arn: target.functionArn, inputTransformer }],
  });
  target.addPermission("Uploads", { principal: new ServicePrincipal("events.amazonaws.com"), sourceArn });
}
