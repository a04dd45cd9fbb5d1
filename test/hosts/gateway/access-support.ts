import { s3Client } from "../../support/s3-client.ts";
import { keysOf } from "./front-support.ts";

/** Adds who read it to an object. */
export const SIGN = `import { defineTransform } from "s3-refract";
export default defineTransform({
  name: "sign",
  decide: ({ caller }) => \` for \${caller.name} of \${caller.attributes?.tenant}\`,
  open: (input, { variant, count }) => ({
    async *body() {
      yield* input.body();
      count("SIGNED");
      yield Buffer.from(variant);
    },
  }),
});`;

export const KEYS = ["hr/pay", "t/ann/1", "t/ann/2", "t/ann/old/3", "t/anna/4", "t/bob/5", "tenants/acme/6", "top"];
export const SEED = Object.fromEntries(KEYS.map((key) => [`seed/source/${key}`, "content"]));
export const OWN_FOLDERS = { rights: ["read", "list"], prefixes: [`t/\${user}/`, `tenants/\${tenant}/`] };

export const clientOf = (endpoint, user) =>
  s3Client(endpoint, { credentials: typeof user === "string" ? keysOf(user) : user });

export const read = (s3, Key, Bucket = "signed") =>
  s3.getObject({ Bucket, Key }).then(
    ({ Body }) => Body.transformToString(),
    (error) => error.name,
  );

/** Resolves to the credentials, or to STS's error code. */
export async function logIn(endpoint, token, fields = {}) {
  const body = new URLSearchParams({
    Action: "AssumeRoleWithWebIdentity",
    RoleArn: "arn:aws:iam::000000000000:role/staff",
    RoleSessionName: "admin",
    WebIdentityToken: await token,
    ...fields,
  });
  const xml = await (await fetch(endpoint, { method: "POST", body })).text();
  const field = (name) => new RegExp(`<${name}>(.*?)<`).exec(xml)?.[1];
  const [accessKeyId, secretAccessKey, sessionToken] = ["AccessKeyId", "SecretAccessKey", "SessionToken"].map(field);
  return field("Code") ?? { accessKeyId, secretAccessKey, sessionToken };
}
