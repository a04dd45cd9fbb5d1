import { Duration, type Stack } from "aws-cdk-lib";
import type { IKeyGroup } from "aws-cdk-lib/aws-cloudfront";
import { Refract } from "s3-refract/cdk";

export function addDistribution(stack: Stack, keyGroup: IKeyGroup): void {
  new Refract(stack, "Refract", {
    target: "function-url",
    cloudFront: { redacted: { viewers: [keyGroup], cacheFor: Duration.minutes(5) } },
  });
}
