import { functionEnvironment } from "../config/function-environment.ts";
import { SETTING_VARIABLES } from "../hosts/shared/settings.ts";
import { cacheBucketResources } from "./cache-bucket.ts";
import {
  attribute,
  bucketArn,
  type Fragment,
  join,
  logicalId,
  policyDocument,
  type Resource,
  ref,
  type Text,
} from "./cloudformation.ts";
import { functionUrlFront, objectLambdaFront } from "./front-resources.ts";
import type { BuiltAccessPoint } from "./manifest.ts";
import type { DeployTarget } from "./rights.ts";
import { type Arns, functionStatements, readerStatements } from "./statements.ts";

const TRUST_LAMBDA = { Effect: "Allow", Principal: { Service: "lambda.amazonaws.com" }, Action: "sts:AssumeRole" };

function arnsOf(id: string, { bucket, settings, cacheBucket }: BuiltAccessPoint, target: DeployTarget): Arns<Text> {
  return {
    join,
    sourceBucket: bucketArn(bucket),
    function: attribute(`${id}Function`, "Arn"),
    logGroup: attribute(`${id}Logs`, "Arn"),
    cacheBucket:
      settings.cache === "shared" ? attribute(`${id}Cache`, "Arn") : cacheBucket && bucketArn(cacheBucket.bucket),
    ...(target === "object-lambda" && {
      supportingAccessPoint: attribute(`${id}Supporting`, "Arn"),
      objectLambda: attribute(`${id}ObjectLambda`, "Arn"),
    }),
  };
}

function functionResource(id: string, accessPoint: BuiltAccessPoint, target: DeployTarget): Resource {
  const variables: Record<string, Text> = functionEnvironment(accessPoint, undefined, target);
  if (accessPoint.settings.cache === "shared") variables[SETTING_VARIABLES.cache] = join("s3://", ref(`${id}Cache`));
  return {
    Type: "AWS::Lambda::Function",
    // The warning says that a local path needs `aws cloudformation package`.
    Metadata: { "cfn-lint": { config: { ignore_checks: ["W3002"] } } },
    Properties: {
      Description: `Refract: ${accessPoint.name}`,
      Code: accessPoint.zip,
      Handler: "index.handler",
      Runtime: "nodejs24.x",
      Architectures: ["arm64"],
      MemorySize: accessPoint.memoryMiB,
      Timeout: accessPoint.timeoutSeconds,
      Role: attribute(`${id}Role`, "Arn"),
      LoggingConfig: { LogGroup: ref(`${id}Logs`) },
      ...(Object.keys(variables).length > 0 && { Environment: { Variables: variables } }),
    },
  };
}

/** Everything that one access point takes. The source bucket and its policy stay the user's. */
export function accessPointResources(accessPoint: BuiltAccessPoint, target: DeployTarget): Fragment {
  const { name, needs, settings } = accessPoint;
  const id = logicalId(name);
  const built = { target, accessPoint, needs };
  const arns = arnsOf(id, accessPoint, target);
  const front = (target === "object-lambda" ? objectLambdaFront : functionUrlFront)(id, accessPoint);
  return {
    Resources: {
      [`${id}Logs`]: { Type: "AWS::Logs::LogGroup", Properties: { RetentionInDays: ref("LogDays") } },
      [`${id}Role`]: {
        Type: "AWS::IAM::Role",
        Properties: {
          AssumeRolePolicyDocument: policyDocument([TRUST_LAMBDA]),
          Policies: [{ PolicyName: "refract", PolicyDocument: policyDocument(functionStatements(built, arns)) }],
        },
      },
      [`${id}Function`]: functionResource(id, accessPoint, target),
      ...front.Resources,
      ...(settings.cache === "shared" && cacheBucketResources(`${id}Cache`)),
      [`${id}Reader`]: {
        Type: "AWS::IAM::ManagedPolicy",
        Properties: { PolicyDocument: policyDocument(readerStatements(built, arns)) },
      },
    },
    Outputs: {
      ...front.Outputs,
      [`${id}ReaderPolicy`]: { Description: `Attach this to those who read ${name}`, Value: ref(`${id}Reader`) },
    },
  };
}
