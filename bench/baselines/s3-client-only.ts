// The least that an Object Lambda function must load.
import { S3Client, WriteGetObjectResponseCommand, type WriteGetObjectResponseCommandInput } from "@aws-sdk/client-s3";

export async function handler(input: WriteGetObjectResponseCommandInput): Promise<void> {
  await new S3Client().send(new WriteGetObjectResponseCommand(input));
}
