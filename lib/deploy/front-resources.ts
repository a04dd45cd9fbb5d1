// What readers call: an Object Lambda access point, or a Function URL.
import { attribute, type Fragment, NOT_PUBLIC, ref } from "./cloudformation.ts";
import type { BuiltAccessPoint } from "./manifest.ts";

export function objectLambdaFront(id: string, accessPoint: BuiltAccessPoint): Fragment {
  const { name, bucket, payload, actions, allowedFeatures } = accessPoint;
  const lambda = { FunctionArn: attribute(`${id}Function`, "Arn"), ...(payload && { FunctionPayload: payload }) };
  return {
    Resources: {
      [`${id}Supporting`]: {
        Type: "AWS::S3::AccessPoint",
        Properties: { Bucket: bucket, PublicAccessBlockConfiguration: NOT_PUBLIC },
      },
      [`${id}ObjectLambda`]: {
        Type: "AWS::S3ObjectLambda::AccessPoint",
        Properties: {
          Name: name,
          ObjectLambdaConfiguration: {
            SupportingAccessPoint: attribute(`${id}Supporting`, "Arn"),
            AllowedFeatures: [...new Set(allowedFeatures)],
            TransformationConfigurations: [
              { Actions: [...new Set(actions)], ContentTransformation: { AwsLambda: lambda } },
            ],
          },
        },
      },
    },
    Outputs: {
      [`${id}Alias`]: {
        Description: `Give this to S3 clients as the bucket's name, to read through ${name}`,
        Value: attribute(`${id}ObjectLambda`, "Alias.Value"),
      },
      [`${id}Arn`]: { Description: `The ARN of ${name}`, Value: attribute(`${id}ObjectLambda`, "Arn") },
    },
  };
}

export function functionUrlFront(id: string, { name }: BuiltAccessPoint): Fragment {
  return {
    Resources: {
      [`${id}FunctionUrl`]: {
        Type: "AWS::Lambda::Url",
        Properties: { TargetFunctionArn: ref(`${id}Function`), AuthType: "AWS_IAM", InvokeMode: "RESPONSE_STREAM" },
      },
    },
    Outputs: {
      [`${id}Url`]: { Description: `The URL of ${name}`, Value: attribute(`${id}FunctionUrl`, "FunctionUrl") },
    },
  };
}
