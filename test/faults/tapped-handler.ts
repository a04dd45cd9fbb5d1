// The Object Lambda handler, with its reads and its WriteGetObjectResponse sent through the wire tap.
import { objectLambda } from "s3-refract";
import transform from "./moody-function.ts";

const { TAP_PORT, AWS_ENDPOINT_URL } = process.env;
process.env.AWS_ENDPOINT_URL_S3 = `http://localhost:${TAP_PORT}`;
const untapped = objectLambda(transform);
let announced: Promise<unknown> | undefined;

export async function handler(event, context) {
  announced ??= fetch(`http://127.0.0.1:${TAP_PORT}`, { headers: { "x-store-port": new URL(AWS_ENDPOINT_URL).port } });
  await announced;
  const action = event.getObjectContext ?? event.headObjectContext ?? event.listObjectsV2Context;
  action.inputS3Url = action.inputS3Url.replace(/:\d+/, `:${TAP_PORT}`);
  return untapped(event, context);
}
