/** A Function URL's event names neither a bucket nor a payload, so the environment does. */
export const BUCKET_VARIABLE = "REFRACT_BUCKET";
export const PAYLOAD_VARIABLE = "REFRACT_PAYLOAD";

/** The build defines it, from the config. */
declare const REFRACT_BUILT_FOR: NodeJS.ProcessEnv | undefined;

/** A bundle that was uploaded by hand keeps its config's bucket and payload, so no rule is lost with a variable. */
export function withBuiltDefaults(environment: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return { ...(typeof REFRACT_BUILT_FOR === "undefined" ? {} : REFRACT_BUILT_FOR), ...environment };
}
