import { S3 } from "@aws-sdk/client-s3";
import type { User } from "../../lib/s3/server/users.ts";

/** Its access key and its secret are its name. */
export const user = (name: string, rights: Pick<User, "allow" | "grants"> = {}) => ({
  name,
  accessKeyId: name,
  secretAccessKey: name,
  ...rights,
});

/** The harness's own client. */
export const admin = user("test", { allow: ["*"] });

export const clientOf = (endpoint: string, name: string, more = {}) =>
  new S3({
    endpoint,
    region: "us-east-1",
    credentials: { accessKeyId: name, secretAccessKey: name },
    forcePathStyle: true,
    maxAttempts: 1,
    ...more,
  });

/** `ok`, or the error's code. */
export const outcome = (call: Promise<object>) =>
  call.then(
    (answer) => {
      (answer as { Body?: { resume(): void } }).Body?.resume();
      return "ok";
    },
    (error) => error.name,
  );

export const status = async (url: string, init?: RequestInit) => {
  const response = await fetch(url, init);
  await response.arrayBuffer();
  return response.status;
};
