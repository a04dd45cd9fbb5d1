import type { Stack } from "aws-cdk-lib";
import type { IRole } from "aws-cdk-lib/aws-iam";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import { Refract } from "s3-refract/cdk";

export function addAccessPoints(stack: Stack, records: IBucket, analystRole: IRole): void {
  const refract = new Refract(stack, "Refract", { buckets: { records } });
  refract.accessPoint("redacted").grantRead(analystRole);
}
