import { createHash } from "node:crypto";
import { GetObjectCommand } from "@aws-sdk/client-s3";
import type { SimulatorOptions } from "../../../lib/simulator/options.ts";
import { clientOf } from "../callers.ts";
import { Bucket, start } from "../harness.ts";

export const md5 = (data: string | Buffer) => createHash("md5").update(data).digest();
export const joinedEtag = (...bodies: string[]) =>
  `"${md5(Buffer.concat(bodies.map(md5))).toString("hex")}-${bodies.length}"`;
export const texts = (xml: string, name: string) =>
  [...xml.matchAll(new RegExp(`<${name}>([^<]*)</${name}>`, "g"))].map(([, text]) => text);
export const element = (name: string, fields: object) =>
  `<${name}>${Object.entries(fields)
    .map(([field, value]) => `<${field}>${value}</${field}>`)
    .join("")}</${name}>`;

/** Sends any request, such as `PUT key?append`, signed by the SDK as the user `name`. */
export function caller(endpoint: string, name = "test") {
  const s3 = clientOf(endpoint, name);
  const call = async (line: string, headers: Record<string, string> = {}, body = "") => {
    const [method, target = ""] = line.split(" ");
    const [key, query] = target.split("?");
    const command = new GetObjectCommand({ Bucket, Key: "unused" });
    let answered: Record<string, string> = {};
    command.middlewareStack.add(
      (next) => async (args) => {
        const request = args.request as { headers: object };
        Object.assign(request, { method, path: `/${Bucket}/${key}`, body });
        Object.assign(request, { query: Object.fromEntries(new URLSearchParams(query)) });
        request.headers = { ...request.headers, ...headers, "content-length": String(Buffer.byteLength(body)) };
        const result = await next(args);
        answered = (result.response as { headers: typeof answered }).headers;
        return result;
      },
      { step: "build", priority: "low" },
    );
    try {
      const { Body, ETag } = await s3.send(command);
      return { code: "ok", etag: ETag, headers: answered, text: (await Body?.transformToString()) ?? "" };
    } catch (error) {
      return { code: (error as Error).name, headers: answered, text: (error as Error).message };
    }
  };
  return {
    call,
    code: async (...request: Parameters<typeof call>) => (await call(...request)).code,
    append: (key: string, body: string, headers = {}) => call(`PUT ${key}?append`, headers, body),
    move: (key: string, destination: string, headers = {}) => call(`MOVE ${key}`, { destination, ...headers }),
    compose(key: string, components: (string | object)[], headers = {}) {
      const listed = components.map((Key) => element("Component", typeof Key === "string" ? { Key } : Key));
      return call(`PUT ${key}?compose`, headers, `<ComposeRequest>${listed.join("")}</ComposeRequest>`);
    },
  };
}

export async function startWasabi(options: Partial<SimulatorOptions> = {}) {
  const simulator = await start({ dialect: "wasabi", ...options });
  const { s3, text } = simulator;
  return {
    ...simulator,
    ...caller(simulator.endpoint),
    versioning: (Status: "Enabled" | "Suspended" = "Enabled") =>
      s3.putBucketVersioning({ Bucket, VersioningConfiguration: { Status } }),
    /** Every current object's text, by key. */
    async contents() {
      const { Contents = [] } = await s3.listObjectsV2({ Bucket });
      return Object.fromEntries(await Promise.all(Contents.map(async ({ Key = "" }) => [Key, await text(Key)])));
    },
  };
}

export const CUSTOMER_KEY = { SSECustomerAlgorithm: "AES256", SSECustomerKey: "k".repeat(32) };
