import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { generateKeyPair } from "jose";
import { afterAll, beforeAll, expect, test } from "vitest";
import { OWN_FOLDERS, SEED, SIGN } from "../hosts/gateway/access-support.ts";
import { startDev } from "../support/dev-server.ts";
import { startGateway } from "../support/gateway.ts";
import { startIssuer } from "../support/oidc-issuer.ts";
import { aws, boto3 } from "./programs.ts";

let issuer;
let origin;
let gateways = [];

beforeAll(async () => {
  issuer = await startIssuer();
  origin = await startDev({ config: { accessPoints: {} }, files: SEED, args: ["--seed", "seed"] });
  const staff = {
    issuer: issuer.url,
    audience: "refract",
    attributes: { tenant: "org" },
    grants: { signed: OWN_FOLDERS },
  };
  const config = {
    accessPoints: { signed: { bucket: "source", function: "./sign.ts" } },
    users: undefined,
    oidc: { staff },
    sessionKey: "k".repeat(32),
  };
  const start = () => startGateway({ origin: origin.endpoint, config, files: { "sign.ts": SIGN } });
  gateways = await Promise.all([start(), start()]);
});
afterAll(() => Promise.all([...gateways, origin, issuer].map((server) => server?.stop())));

/** Logs in at one instance. The tests then read from the other. */
async function withToken(token) {
  const file = join(origin.dir, "token");
  writeFileSync(file, `${await token}\n`);
  const env = {
    AWS_ACCESS_KEY_ID: undefined,
    AWS_SECRET_ACCESS_KEY: undefined,
    AWS_ENDPOINT_URL: gateways[0].endpoint,
    AWS_ROLE_ARN: "arn:aws:iam::000000000000:role/staff",
    AWS_ROLE_SESSION_NAME: "bob",
    AWS_WEB_IDENTITY_TOKEN_FILE: file,
    // The CLI keeps credentials under the home folder.
    HOME: join(origin.dir, String(performance.now())),
  };
  return { env };
}

const ANN = { sub: "ann", org: "acme" };

test("the aws CLI logs in, and reads only its own prefix", async () => {
  const options = await withToken(issuer.token(ANN));
  const s3 = (...args) => aws(gateways[1].endpoint, ["s3", ...args], options).then(String);
  expect(await s3("cp", "s3://signed/t/ann/1", "-")).toBe("content for ann of acme");
  const listed = await s3("ls", "--recursive", "--page-size", "3", "s3://signed/");
  expect(listed.match(/\S+$/gm)).toEqual(["t/ann/1", "t/ann/2", "t/ann/old/3", "tenants/acme/6"]);
  await expect(s3("cp", "s3://signed/t/bob/5", "-")).rejects.toThrow("403");
});

const READ = `
for key in sys.argv[1:]:
    try: print(s3.get_object(Bucket="signed", Key=key)["Body"].read().decode())
    except Exception as error: print(error.response["Error"]["Code"])`;
const readWith = async (token, ...keys) =>
  String(await boto3(gateways[1].endpoint, READ, keys, await withToken(token)))
    .trim()
    .split("\n");

test("boto3 logs in, and reads only its own prefix", async () => {
  expect(await readWith(issuer.token(ANN), "t/ann/1", "t/bob/5")).toEqual(["content for ann of acme", "AccessDenied"]);
});

test.each([
  ["forged", async () => issuer.token(ANN, {}, (await generateKeyPair("ES256")).privateKey), "InvalidIdentityToken"],
  ["expired", () => issuer.token({ ...ANN, exp: 1_000_000_000 }), "ExpiredTokenException"],
  ["foreign", () => issuer.token({ ...ANN, iss: `${issuer.url}/other` }), "InvalidIdentityToken"],
])("boto3 is told why a %s token is refused", async (_, token, code) => {
  expect(await readWith(token(), "t/ann/1")).toEqual([code]);
});
