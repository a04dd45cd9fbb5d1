import { Token } from "aws-cdk-lib";
import { type IBucket, CfnAccessPoint as SupportingAccessPoint } from "aws-cdk-lib/aws-s3";
import { CfnAccessPoint } from "aws-cdk-lib/aws-s3objectlambda";
import type { Construct } from "constructs";
import type { BuiltAccessPoint } from "../lib/project/deploy/manifest.ts";

export function supportingAccessPoint(scope: Construct, source: IBucket): SupportingAccessPoint {
  return new SupportingAccessPoint(scope, "Supporting", {
    bucket: source.bucketName,
    publicAccessBlockConfiguration: {
      blockPublicAcls: true,
      blockPublicPolicy: true,
      ignorePublicAcls: true,
      restrictPublicBuckets: true,
    },
  });
}

export function objectLambdaAccessPoint(
  scope: Construct,
  { name, actions, allowedFeatures, payload }: BuiltAccessPoint,
  arns: { supporting: string; function: string },
  namePrefix: string = "",
): CfnAccessPoint {
  const fullName = namePrefix + name;
  if (!Token.isUnresolved(fullName) && !/^[a-z0-9][a-z0-9-]{2,44}$/.test(fullName))
    throw new TypeError(
      `Refract: with namePrefix, "${fullName}" must be 3 to 45 lower-case letters, digits and hyphens`,
    );
  const awsLambda = { FunctionArn: arns.function, ...(payload && { FunctionPayload: payload }) };
  return new CfnAccessPoint(scope, "ObjectLambda", {
    name: fullName,
    objectLambdaConfiguration: {
      supportingAccessPoint: arns.supporting,
      allowedFeatures: [...new Set(allowedFeatures)],
      transformationConfigurations: [
        { actions: [...new Set(actions)], contentTransformation: { AwsLambda: awsLambda } },
      ],
    },
  });
}
