import { App, Stack } from "aws-cdk-lib";
import { AccountRootPrincipal, Role } from "aws-cdk-lib/aws-iam";
import { Key } from "aws-cdk-lib/aws-kms";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { Refract } from "s3-refract/cdk";

const app = new App();
const stack = new Stack(app, "RefractExample");
const encryptionKey = new Key(stack, "Key", { enableKeyRotation: true });
const records = new Bucket(stack, "Records", { encryptionKey, bucketKeyEnabled: true, enforceSSL: true });

// `cdk synth -c target=function-url` is for accounts without Object Lambda.
const refract = new Refract(stack, "Refract", { target: app.node.tryGetContext("target"), buckets: { records } });

const assumedBy = new AccountRootPrincipal();
refract.grantRead(new Role(stack, "Engineer", { assumedBy }));
refract.accessPoint("redacted").grantRead(new Role(stack, "Analyst", { assumedBy }));
