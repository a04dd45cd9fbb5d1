/** A Function URL's event names neither a bucket nor a payload, so the environment does. */
export const BUCKET_VARIABLE = "REFRACT_BUCKET";
export const PAYLOAD_VARIABLE = "REFRACT_PAYLOAD";
