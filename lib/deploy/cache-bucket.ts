import { attribute, join, NOT_PUBLIC, policyDocument, type Resource, ref } from "./cloudformation.ts";

/** The bucket that `cache: "shared"` stands for, and its policy. */
export function cacheBucketResources(id: string): Record<string, Resource> {
  const arn = attribute(id, "Arn");
  const expiry = {
    Status: "Enabled",
    ExpirationInDays: ref("CacheDays"),
    AbortIncompleteMultipartUpload: { DaysAfterInitiation: 1 },
  };
  const tlsOnly = {
    Effect: "Deny",
    Principal: "*",
    Action: "s3:*",
    Resource: [arn, join(arn, "/*")],
    Condition: { Bool: { "aws:SecureTransport": "false" } },
  };
  return {
    [id]: {
      Type: "AWS::S3::Bucket",
      // A bucket with objects in it would stop the stack's deletion. Left behind, it empties itself.
      DeletionPolicy: "RetainExceptOnCreate",
      UpdateReplacePolicy: "Retain",
      Properties: {
        PublicAccessBlockConfiguration: NOT_PUBLIC,
        OwnershipControls: { Rules: [{ ObjectOwnership: "BucketOwnerEnforced" }] },
        BucketEncryption: {
          ServerSideEncryptionConfiguration: [{ ServerSideEncryptionByDefault: { SSEAlgorithm: "AES256" } }],
        },
        LifecycleConfiguration: { Rules: [expiry] },
      },
    },
    [`${id}Policy`]: {
      Type: "AWS::S3::BucketPolicy",
      Properties: { Bucket: ref(id), PolicyDocument: policyDocument([tlsOnly]) },
    },
  };
}
