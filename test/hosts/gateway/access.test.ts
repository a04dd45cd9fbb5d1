import { mkdirSync, readFileSync, renameSync, rmdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { GetObjectCommand } from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import { zipSync } from "fflate";
import { generateKeyPair, UnsecuredJWT } from "jose";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { startDev } from "../../support/dev-server.ts";
import { startGateway } from "../../support/gateway.ts";
import { startIssuer } from "../../support/oidc-issuer.ts";
import { clientOf, logIn, OWN_FOLDERS, read, SEED, SIGN } from "./access-support.ts";
import { ask, keysOf, raw, records } from "./front-support.ts";

const PATIENT = { timeout: 20_000 };
const accessPoints = {
  signed: { bucket: "source", function: "./sign.ts", logCaller: true },
  unpacked: {
    bucket: "packed",
    function: "./unpack.ts",
    environment: { REFRACT_KEYS: "output", REFRACT_AUTHORIZE: "role" },
  },
};
const UNPACK =
  'import { archives, decompress, pipe } from "s3-refract"; export default pipe(archives(), decompress());';
const zip = zipSync({ "public/a.txt": Buffer.from("member") });
const PACKED = {
  "own/a.csv.gz": gzipSync("rows"),
  "own/drop.zip": zip,
  "other/b.csv.gz": gzipSync("rows"),
  "other/drop.zip": zip,
};
const users = {
  admin: { ...keysOf("admin"), allow: ["*"] },
  dee: {
    ...keysOf("dee"),
    grants: { unpacked: { rights: ["read", "list"], prefixes: ["own/", "other/drop.zip/public/"] } },
  },
  ann: {
    ...keysOf("ann"),
    secondKey: keysOf("ann2"),
    attributes: { tenant: "acme" },
    grants: { signed: OWN_FOLDERS, source: OWN_FOLDERS },
  },
};
let simulator;
let gateway;
let issuer;

beforeAll(async () => {
  issuer = await startIssuer();
  const files = { "sign.ts": SIGN, "unpack.ts": UNPACK, "users.json": "{}" };
  simulator = await startDev({
    config: { accessPoints, users },
    files: { ...files, ...SEED },
    args: ["--seed", "seed"],
  });
  const staff = {
    issuer: issuer.url,
    audience: "refract",
    claims: { groups: ["data-*"] },
    attributes: { tenant: "example.com.tenant" },
    grants: { signed: OWN_FOLDERS },
  };
  const audit = ["--audit-log", "audit.log", "--audit-failure", "refuse", "--trusted-proxy", "127.0.0.0/8"];
  gateway = await startGateway({
    origin: simulator.endpoint,
    config: { accessPoints, users, oidc: { staff }, sessionKey: { env: "SESSION_KEY" } },
    files,
    args: ["--threads", "1", "--users-file", "users.json", ...audit],
    env: { AWS_ACCESS_KEY_ID: "admin", AWS_SECRET_ACCESS_KEY: "admin-secret", SESSION_KEY: "k".repeat(32) },
  });
}, 240_000);
afterAll(() => Promise.all([gateway?.stop(), simulator?.stop(), issuer?.stop()]));

describe.each([
  ["the gateway", () => gateway, "signed", "content for ann of acme"],
  ["the simulator's access point", () => simulator, "signed", "content for ann of acme"],
  ["the simulator's bucket", () => simulator, "source", "content"],
])("prefixes in %s", (_, server, Bucket, output) => {
  const ann = () => clientOf(server().endpoint, "ann");

  test("either key reads inside them, and nothing outside", async () => {
    expect(await read(ann(), "t/ann/1", Bucket)).toBe(output);
    expect(await read(clientOf(server().endpoint, "ann2"), "tenants/acme/6", Bucket)).toBe(output);
    expect(await read(ann(), "t/ann/missing", Bucket)).toBe("NoSuchKey");
    for (const key of ["t/anna/4", "t/bob/5", "t/bob/missing", "t/ann/../bob/5", "t/ann/..%5Cbob/5", "top"])
      for (const [method, query] of [
        ["GET", ""],
        ["HEAD", ""],
        ["GET", "?attributes"],
      ]) {
        const options = { user: "ann", method, headers: { "x-amz-object-attributes": "ETag" } };
        expect((await ask(server().endpoint, `/${Bucket}/${key}${query}`, options)).status, key + query).toBe(403);
      }
  });

  test.each([
    [{}, ["t/ann/1", "t/ann/2", "t/ann/old/3", "tenants/acme/6"]],
    [{ Delimiter: "/" }, ["t/", "tenants/"]],
    [{ Delimiter: "/", Prefix: "t/" }, ["t/ann/"]],
    [{ Delimiter: "/", Prefix: "t/ann/" }, ["t/ann/1", "t/ann/2", "t/ann/old/"]],
  ])("a listing of %j has only what is granted, page by page", async (query, expected) => {
    for (const operation of ["listObjects", "listObjectsV2"]) {
      const names = [];
      for (let page = { IsTruncated: true }; page.IsTruncated; ) {
        const position = { Marker: page.NextMarker ?? names.at(-1), ContinuationToken: page.NextContinuationToken };
        page = await ann()[operation]({ Bucket, MaxKeys: 1, ...query, ...position });
        names.push(
          ...[...(page.Contents ?? []), ...(page.CommonPrefixes ?? [])].map((entry) => entry.Key ?? entry.Prefix),
        );
        expect([undefined, names.at(-1)]).toContain(page.NextMarker);
      }
      expect(names).toEqual(expected);
    }
  });

  test("another's prefix cannot be listed, nor reached with another's token", async () => {
    for (const Prefix of ["t/bob/", "hr", "t/ann/../bob/"])
      await expect(ann().listObjectsV2({ Bucket, Prefix })).rejects.toMatchObject({ name: "AccessDenied" });
    const { NextContinuationToken } = await clientOf(server().endpoint, "admin").listObjectsV2({ Bucket, MaxKeys: 4 });
    const page = await ann().listObjectsV2({ Bucket, Prefix: "t/ann/", ContinuationToken: NextContinuationToken });
    expect(page.KeyCount).toBe(0);
  });
});

test.each([
  ["the gateway", () => gateway],
  ["the simulator", () => simulator],
])("where keys follow the bytes, %s holds the stored key to the prefixes too", async (_, server) => {
  const [admin, dee] = [clientOf(simulator.endpoint, "admin"), clientOf(server().endpoint, "dee")];
  for (const [Key, Body] of Object.entries(PACKED)) await admin.putObject({ Bucket: "packed", Key, Body });
  const keys = ["own/a.csv", "own/drop.zip/public/a.txt", "other/b.csv", "other/drop.zip/public/a.txt"];
  const answers = await Promise.all(keys.map((key) => read(dee, key, "unpacked")));
  expect(answers).toEqual(["rows", "member", "AccessDenied", "AccessDenied"]);
  const { Contents } = await dee.listObjectsV2({ Bucket: "unpacked", Prefix: "own" });
  expect(Contents.map(({ Key }) => Key)).toEqual(keys.slice(0, 2));
  const inArchive = await dee.listObjectsV2({ Bucket: "unpacked", Prefix: "other/drop.zip/public/" });
  expect(inArchive.Contents).toBeUndefined();
});

test("the simulator lists only granted versions", async () => {
  const { Versions } = await clientOf(simulator.endpoint, "ann").listObjectVersions({ Bucket: "source", Prefix: "t/" });
  expect(Versions.map(({ Key }) => Key)).toEqual(["t/ann/1", "t/ann/2", "t/ann/old/3"]);
});

test("logCaller adds the caller and the key to the log line, on Lambda too", async () => {
  expect(records(gateway)).toContainEqual(expect.objectContaining({ user: "ann", key: "t/ann/1" }));
  await expect.poll(simulator.output).toContain('"user":"ann","key":"t/ann/1"');
});

const BOB = { sub: "bob", groups: ["staff", "data-eu"], "example.com": { tenant: "acme" } };
const sessionOf = async (claims, fields?) =>
  clientOf(gateway.endpoint, await logIn(gateway.endpoint, issuer.token({ ...BOB, ...claims }), fields));

describe("single sign-on", () => {
  test("a session has the token's name and attributes, and reads only its prefixes", async () => {
    const bob = await sessionOf({});
    expect(await read(bob, "t/bob/5")).toBe("content for bob of acme");
    expect(await read(bob, "t/ann/1")).toBe("AccessDenied");
    const url = await getSignedUrl(bob, new GetObjectCommand({ Bucket: "signed", Key: "tenants/acme/6" }));
    expect(await (await fetch(url)).text()).toBe("content for bob of acme");
  });

  test("a name with a slash gets no part of another's folder", async () => {
    expect(await read(await sessionOf({ sub: "ann/old" }), "t/ann/old/3")).toBe("AccessDenied");
  });

  test.each([
    [{ exp: 1_000_000_000 }, "ExpiredTokenException"],
    [{ exp: undefined }, "InvalidIdentityToken"],
    [{ nbf: 4_000_000_000 }, "InvalidIdentityToken"],
    [{ aud: "other" }, "InvalidIdentityToken"],
    [{ sub: "" }, "InvalidIdentityToken"],
    [{ sub: "bob\nadmin" }, "InvalidIdentityToken"],
    [{ "example.com": {} }, "InvalidIdentityToken"],
    [{ groups: ["staff"] }, "AccessDenied"],
    [{ groups: undefined }, "AccessDenied"],
    [{ sub: "Admin" }, "AccessDenied"],
  ])("a token with %o is refused", async (claims, code) => {
    expect(await logIn(gateway.endpoint, issuer.token({ ...BOB, ...claims }))).toBe(code);
  });

  test("forged and foreign tokens are refused, and no other issuer is asked for keys", async () => {
    const other = await startIssuer();
    onTestFinished(other.stop);
    const tokens = [
      "nonsense",
      issuer.token(BOB, {}, (await generateKeyPair("ES256")).privateKey),
      issuer.token(BOB, { alg: "HS256" }, Buffer.alloc(32)),
      new UnsecuredJWT({ ...BOB, iss: issuer.url, aud: "refract" }).setExpirationTime("1h").encode(),
      other.token(BOB),
      other.token({ ...BOB, iss: issuer.url }, { jku: `${other.url}/keys`, kid: "second" }),
    ];
    for (const token of tokens) expect(await logIn(gateway.endpoint, token)).toBe("InvalidIdentityToken");
    expect(other.requests).toEqual([]);
  });

  test.each([
    [{ RoleArn: "arn:aws:iam::000000000000:role/constructor" }, "AccessDenied"],
    [{ Policy: "{}" }, "ValidationError"],
    [{ DurationSeconds: "-1" }, "ValidationError"],
    [{ Action: "GetCallerIdentity" }, "InvalidAction"],
  ])("a login with %j is refused", async (fields, code) => {
    expect(await logIn(gateway.endpoint, issuer.token(BOB), fields)).toBe(code);
  });

  test("credentials expire, and work only as they were issued", async () => {
    const brief = await sessionOf({}, { DurationSeconds: "1" });
    await expect.poll(() => read(brief, "t/bob/5"), PATIENT).toBe("ExpiredToken");
    const [bob, eve] = await Promise.all(
      ["bob", "eve"].map((sub) => logIn(gateway.endpoint, issuer.token({ ...BOB, sub }))),
    );
    const readWith = (changes) => read(clientOf(gateway.endpoint, { ...eve, ...changes }), "t/bob/5");
    const spliced = [...bob.sessionToken.split(".").slice(0, 2), eve.sessionToken.split(".")[2]].join(".");
    expect(await readWith({ sessionToken: spliced })).toBe("InvalidToken");
    expect(await readWith({ ...bob, secretAccessKey: eve.secretAccessKey })).toBe("SignatureDoesNotMatch");
    expect(await readWith({ sessionToken: undefined })).toBe("InvalidAccessKeyId");
  });
});

test("the users file is followed, and a broken one changes nothing", async () => {
  const save = (text) => {
    writeFileSync(join(gateway.dir, "new.json"), text);
    renameSync(join(gateway.dir, "new.json"), join(gateway.dir, "users.json"));
  };
  const session = await sessionOf({ sub: "cy" });
  const readAsCy = () => read(clientOf(gateway.endpoint, "cy"), "top");
  save(`\ufeff${JSON.stringify({ cy: { ...keysOf("cy"), allow: ["signed"] } })}`);
  await expect.poll(readAsCy, PATIENT).toBe("content for cy of undefined");
  expect(await read(session, "tenants/acme/6")).toBe("AccessDenied");
  save('{ "cy": cy-secret');
  await expect.poll(gateway.output, PATIENT).toMatch(/The users stay as they were.*users.json is not valid JSON/);
  expect(await readAsCy()).toBe("content for cy of undefined");
  expect(gateway.output()).not.toContain("cy-secret");
  save("{}");
  await expect.poll(readAsCy, PATIENT).toBe("InvalidAccessKeyId");
});

describe("the audit log", () => {
  const path = () => join(gateway.dir, "audit.log");
  const lines = () =>
    readFileSync(path(), "utf8")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
  const audited = (fields) => expect.poll(lines, PATIENT).toContainEqual(expect.objectContaining(fields));

  test("has who read what from where, refusals and logins, and no secret", async () => {
    const headers = { range: "bytes=0-3", "x-forwarded-for": "192.0.2.1, 198.51.100.7, 127.0.0.2" };
    const answer = await ask(gateway.endpoint, "/signed/hr/pay", { headers });
    await raw(gateway.endpoint, "nonsense\r\n\r\n");
    const requestId = answer.headers["x-amz-request-id"];
    const what = { accessPoint: "signed", operation: "GetObject", key: "hr/pay", range: "bytes=0-3" };
    await audited({ requestId, user: "admin", ip: "198.51.100.7", ...what, status: 206, bytes: 4 });
    await audited({ user: "bob", role: "staff", key: "t/bob/5", status: 200, counts: { SIGNED: 1 } });
    await audited({ user: "ann", key: "t/bob/5", status: 403, error: "AccessDenied" });
    await audited({ user: null, error: "SignatureDoesNotMatch" });
    await audited({ user: null, operation: "AssumeRoleWithWebIdentity", error: "ExpiredTokenException" });
    await audited({ user: "bob", operation: "AssumeRoleWithWebIdentity", status: 200 });
    await audited({ ip: "127.0.0.1", error: "BadRequest" });
    expect(readFileSync(path(), "utf8")).not.toMatch(/content|-secret|eyJ|[0-9a-f]{64}/);
    expect(statSync(path()).mode & 0o077).toBe(0);
  });

  test("while it cannot be written requests are refused, and no line is lost", async () => {
    renameSync(path(), `${path()}.1`);
    mkdirSync(path());
    const { headers } = await ask(gateway.endpoint, "/signed/top");
    await expect.poll(async () => (await ask(gateway.endpoint, "/signed/top")).status, PATIENT).toBe(503);
    expect((await fetch(`${gateway.endpoint}/_refract/health`)).status).toBe(503);
    rmdirSync(path());
    await expect.poll(async () => (await ask(gateway.endpoint, "/signed/top")).status, PATIENT).toBe(200);
    await audited({ requestId: headers["x-amz-request-id"] });
    await audited({ status: 503 });
  });
});
