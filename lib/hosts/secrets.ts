// Reads a function's secrets: inside its bundle on Lambda, and before it starts everywhere else. The two services take
// one signed POST each, so that a bundle needs no SDK for them.
import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { json } from "node:stream/consumers";
import { bytesOf } from "../bytes/bytes.ts";
import { awsDomain, type StoreAccess } from "../s3/client/endpoint.ts";
import { sendHttp } from "../s3/client/http.ts";
import { environmentAccess } from "../s3/client/own-access.ts";
import { backOff } from "../s3/client/store.ts";
import { amzTimestamp, sha256Hex, signHeaders } from "../s3/sigv4.ts";

/** A parameter's or a secret's name or ARN, or a file's path. With `jsonKey`, that member of the JSON that it holds. */
export type SecretSource = ({ ssm: string } | { secretsManager: string } | { file: string }) & { jsonKey?: string };
export type SecretSources = Readonly<Record<string, SecretSource>>;

/** As whom, and in which region, to ask AWS. */
export type FindAccess = () => Promise<StoreAccess>;

const SERVICES = {
  ssm: { variable: "AWS_ENDPOINT_URL_SSM", operation: "AmazonSSM.GetParameter" },
  secretsmanager: { variable: "AWS_ENDPOINT_URL_SECRETS_MANAGER", operation: "secretsmanager.GetSecretValue" },
} as const;
const MAX_ATTEMPTS = 3;
/** Lambda gives a function ten seconds to start. */
const TIME_LIMIT_MS = 8000;

interface Answer {
  __type?: string;
  Parameter?: { Value?: string };
  SecretString?: string;
}

async function ask(service: keyof typeof SERVICES, id: string, input: object, access: StoreAccess): Promise<Answer> {
  const { variable, operation } = SERVICES[service];
  const region = (id.startsWith("arn:") && id.split(":")[3]) || access.region;
  const endpoint = process.env[variable] || process.env.AWS_ENDPOINT_URL;
  const { origin, host, pathname: path } = new URL(endpoint || `https://${service}.${region}.${awsDomain(region)}`);
  const body = Buffer.from(JSON.stringify(input));
  const unsigned = {
    host,
    "content-length": String(body.length),
    "content-type": "application/x-amz-json-1.1",
    "x-amz-target": operation,
  };
  const request = { method: "POST", path, query: [], headers: unsigned };
  const scope = { timestamp: amzTimestamp(new Date()), region, service };
  const headers = signHeaders(request, await access.credentials(), scope, sha256Hex(body));
  const signal = AbortSignal.timeout(TIME_LIMIT_MS);
  for (let attempt = 1; ; attempt++) {
    const response = await sendHttp({
      origin,
      method: "POST",
      target: path,
      headers,
      body: () => bytesOf(body),
      signal,
    });
    // A parser's message could quote the secret.
    const answer: Answer = Object(await json(response).catch(() => undefined));
    const { statusCode = 0 } = response;
    if (statusCode === 200) return answer;
    const code = answer.__type?.replace(/^.*#/, "") ?? `status ${statusCode}`;
    const isTransient = statusCode >= 500 || code.startsWith("Throttling");
    if (!isTransient || attempt === MAX_ATTEMPTS) throw new Error(`the service answered ${code}`);
    await backOff(attempt, signal);
  }
}

async function storedText(source: SecretSource, folder: string, access: FindAccess): Promise<string | undefined> {
  // Editors add a BOM or a last line break, which are no part of the secret.
  if ("file" in source) return (await readFile(resolve(folder, source.file), "utf8")).replace(/^\ufeff|\r?\n$/g, "");
  if ("ssm" in source)
    return (await ask("ssm", source.ssm, { Name: source.ssm, WithDecryption: true }, await access())).Parameter?.Value;
  const id = source.secretsManager;
  return (await ask("secretsmanager", id, { SecretId: id }, await access())).SecretString;
}

function memberOf(text: string, key: string): string {
  let member: unknown;
  try {
    member = JSON.parse(text)[key];
  } catch {
    throw new Error("it has a jsonKey, but holds no JSON");
  }
  if (typeof member === "string" || typeof member === "number") return String(member);
  throw new Error(`its JSON has no text under "${key}"`);
}

async function readSecret(source: SecretSource, folder: string, access: FindAccess): Promise<string> {
  const text = await storedText(source, folder, access);
  const value = text && source.jsonKey !== undefined ? memberOf(text, source.jsonKey) : text;
  if (!value || value.includes("\0")) throw new Error("it is empty, or is not text");
  return value;
}

/** A variable of the secret's name comes first. The error names the secret and its source, and never a value. */
export async function readSecrets(
  sources: SecretSources,
  folder: string,
  access: FindAccess,
): Promise<Record<string, string>> {
  async function read([name, source]: [string, SecretSource]): Promise<[string, string]> {
    try {
      return [name, process.env[name] || (await readSecret(source, folder, access))];
    } catch (error) {
      const { message, code } = error as NodeJS.ErrnoException;
      throw new Error(`The secret ${name} could not be read from ${JSON.stringify(source)}: ${message || code}.`);
    }
  }
  return Object.fromEntries(await Promise.all(Object.entries(sources).map(read)));
}

/** A bundle for Lambda awaits this before the function's own code. */
export async function loadSecrets(sources: SecretSources): Promise<void> {
  Object.assign(process.env, await readSecrets(sources, ".", async () => environmentAccess(process.env)));
}
