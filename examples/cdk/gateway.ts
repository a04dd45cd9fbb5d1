import type { Stack } from "aws-cdk-lib";
import type { ICertificate } from "aws-cdk-lib/aws-certificatemanager";
import type { IVpc } from "aws-cdk-lib/aws-ec2";
import { Refract } from "s3-refract/cdk";

export function addGateway(stack: Stack, vpc: IVpc, certificate: ICertificate): void {
  new Refract(stack, "Refract", { target: "gateway", vpc, gateway: { certificate, maxTasks: 20 } });
}
