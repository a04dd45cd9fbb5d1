// An Object Lambda handler that reads the whole object, then transforms it, then sends it.
import { gunzipSync } from "node:zlib";
import { S3Client, WriteGetObjectResponseCommand } from "@aws-sdk/client-s3";

interface GetEvent {
  getObjectContext: { inputS3Url: string; outputRoute: string; outputToken: string };
}

const s3 = new S3Client();

export async function handler({ getObjectContext }: GetEvent): Promise<{ statusCode: number }> {
  const { inputS3Url, outputRoute: RequestRoute, outputToken: RequestToken } = getObjectContext;
  const Body = gunzipSync(await (await fetch(inputS3Url)).arrayBuffer());
  await s3.send(new WriteGetObjectResponseCommand({ RequestRoute, RequestToken, Body }));
  return { statusCode: 200 };
}
