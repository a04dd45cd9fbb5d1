import { request as plainRequest } from "node:http";
import { request as tlsRequest } from "node:https";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { amzTimestamp, signHeaders } from "../../../lib/s3/sigv4.ts";
import { parseQuery, splitUrl } from "../../../lib/s3/uri.ts";

/** Upper-cases, unless the query asks it to misbehave. */
export const SHOUT = `import { defineTransform } from "s3-refract";
export default defineTransform({
  name: "shout",
  decide: ({ query }) => query.mode ?? "",
  open: (input, { variant }) => ({
    async *body() {
      if (variant === "slow") await new Promise((resolve) => setTimeout(resolve, 2500));
      if (variant === "never") await new Promise(() => {});
      for await (const chunk of input.body()) yield Buffer.from(Buffer.from(chunk).toString().toUpperCase());
      if (variant === "twice") yield Buffer.from("AGAIN");
      for (let count = 0; variant === "endless" || (variant === "fail" && count < 256); count++) yield Buffer.alloc(65536);
      if (variant === "fail") throw new Error("It broke.");
    },
  }),
});`;

export const keysOf = (name) => ({ accessKeyId: name, secretAccessKey: `${name}-secret` });

export function signed(endpoint, target, { user = "admin", method = "GET", headers = {}, date = new Date() } = {}) {
  const { path, query } = splitUrl(target);
  const request = { method, path, query: parseQuery(query), headers: { host: new URL(endpoint).host, ...headers } };
  return signHeaders(request, keysOf(user), { timestamp: amzTimestamp(date), region: "us-east-1", service: "s3" });
}

/** Sends the target exactly as it is written, and resolves at the response's headers. */
export function open(endpoint, path, options = {}) {
  const { method, ca, unsigned } = options;
  const headers = unsigned ? {} : signed(endpoint, path, options);
  return new Promise((resolve, reject) => {
    const request = ca ? tlsRequest : plainRequest;
    request(endpoint, { path, method, headers, ca, agent: false }, resolve).on("error", reject).end();
  });
}

export async function ask(endpoint, path, options = {}) {
  const response = await open(endpoint, path, options);
  const body = await text(response);
  return { status: response.statusCode, code: /<Code>(\w+)/.exec(body)?.[1], body, headers: response.headers };
}

/** Writes this text, and resolves to all that was answered when the server closed the connection. */
export function raw(endpoint, sent) {
  const socket = connect(Number(new URL(endpoint).port), "127.0.0.1");
  let answer = "";
  socket.on("data", (chunk) => (answer += chunk)).on("error", () => {});
  socket.write(sent);
  return new Promise((resolve) => socket.on("close", () => resolve(answer)));
}

export const records = (gateway) => [...gateway.output().matchAll(/^(\{.*\})\n/gm)].map(([, line]) => JSON.parse(line));
