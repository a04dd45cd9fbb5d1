import { S3 } from "@aws-sdk/client-s3";
import type { GetObjectEvent } from "s3-refract";

const s3 = new S3();

export async function handler({ getObjectContext }: GetObjectEvent): Promise<void> {
  const source = await fetch(getObjectContext.inputS3Url);
  await s3.writeGetObjectResponse({
    RequestRoute: getObjectContext.outputRoute,
    RequestToken: getObjectContext.outputToken,
    ...(source.ok
      ? { Body: (await source.text()).toUpperCase() }
      : { StatusCode: source.status, ErrorCode: "SourceNotRead" }),
  });
}
