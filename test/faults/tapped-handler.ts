import { objectLambda } from "s3-refract";

/** An Object Lambda handler whose reads and WriteGetObjectResponse go through the wire tap. */
export function tappedHandler(transform) {
  const { TAP_PORT, AWS_ENDPOINT_URL } = process.env;
  process.env.AWS_ENDPOINT_URL_S3 = `http://localhost:${TAP_PORT}`;
  const untapped = objectLambda(transform);
  let announced: Promise<unknown> | undefined;

  return async (event, context) => {
    announced ??= fetch(`http://127.0.0.1:${TAP_PORT}`, {
      headers: { "x-store-port": new URL(AWS_ENDPOINT_URL).port },
    });
    await announced;
    const action = event.getObjectContext ?? event.headObjectContext ?? event.listObjectsV2Context;
    action.inputS3Url = action.inputS3Url.replace(/:\d+/, `:${TAP_PORT}`);
    return untapped(event, context);
  };
}
