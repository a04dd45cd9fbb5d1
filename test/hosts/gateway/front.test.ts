import { GetObjectCommand } from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { accessPointAlias } from "../../../lib/lambda/addresses.ts";
import { startDev } from "../../support/dev-server.ts";
import { startGateway } from "../../support/gateway.ts";
import { s3Client } from "../../support/s3-client.ts";
import { ask, keysOf, raw, records, SHOUT, signed } from "./front-support.ts";

const BUCKET = "hidden-origin";
const shout = { bucket: BUCKET, function: "./shout.ts" };
const config = {
  accessPoints: {
    loud: shout,
    heads: { ...shout, actions: ["HeadObject"], allowedFeatures: [] },
    gone: { ...shout, bucket: "absent-origin" },
  },
  users: {
    admin: { accessKeyId: { env: "ADMIN_KEY" }, secretAccessKey: { env: "ADMIN_SECRET" }, allow: ["*"] },
    reader: { ...keysOf("reader"), allow: ["loud", BUCKET], grants: { loud: ["read"] } },
    lister: { ...keysOf("lister"), grants: { loud: ["list"], [BUCKET]: ["read"] } },
    historian: { ...keysOf("historian"), grants: { loud: ["read-versions"] } },
  },
  anonymous: { [BUCKET]: ["read", "list"] },
};

let origin, gateway, s3, version;
const get = (path, options) => ask(gateway.endpoint, path, options);
const clientOf = (user) => s3Client(gateway.endpoint, { credentials: keysOf(user) });

beforeAll(async () => {
  origin = await startDev({ config: { accessPoints: {} } });
  const store = s3Client(origin.endpoint);
  await store.createBucket({ Bucket: BUCKET });
  await store.putBucketVersioning({ Bucket: BUCKET, VersioningConfiguration: { Status: "Enabled" } });
  version = (await store.putObject({ Bucket: BUCKET, Key: "a.txt", Body: "old" })).VersionId;
  await store.putObject({ Bucket: BUCKET, Key: "a.txt", Body: "quiet" });
  gateway = await startGateway({
    config,
    files: { "shout.ts": SHOUT },
    origin: origin.endpoint,
    args: ["--threads", "1", "--metrics-port", "0", "--domain", "gateway.test"],
    env: { ADMIN_KEY: "admin", ADMIN_SECRET: "admin-secret\n" },
  });
  s3 = clientOf("admin");
}, 120_000);
afterAll(() => Promise.all([gateway?.stop(), origin?.stop()]));

describe("operations", () => {
  test("an access point is a bucket by name and alias, in the path or the host", async () => {
    for (const name of ["loud", accessPointAlias("loud")]) {
      expect((await get(`/${name}/a.txt`)).body).toBe("QUIET");
      expect((await get("/a.txt", { headers: { host: `${name}.gateway.test:9000` } })).body).toBe("QUIET");
      expect((await s3.listObjectsV2({ Bucket: name })).Name).toBe(name);
    }
  });

  test("buckets are described, and listed to those who may use them", async () => {
    expect((await s3.headBucket({ Bucket: "loud" })).BucketRegion).toBe("us-east-1");
    expect((await s3.getBucketLocation({ Bucket: "loud" })).LocationConstraint).toBeUndefined();
    const names = ({ Buckets }) => Buckets.map(({ Name }) => Name);
    const first = await s3.listBuckets({ MaxBuckets: 2 });
    expect(names(first)).toEqual(["gone", "heads"]);
    expect(names(await s3.listBuckets({ ContinuationToken: first.ContinuationToken }))).toEqual(["loud"]);
    expect(names(await clientOf("reader").listBuckets({}))).toEqual(["loud"]);
  });

  test("attributes describe the output", async () => {
    const target = { Bucket: "loud", Key: "a.txt" };
    const head = await s3.headObject({ ...target, ChecksumMode: "ENABLED" });
    const ObjectAttributes = ["ETag", "ObjectSize", "Checksum", "ObjectParts"];
    const attributes = await s3.getObjectAttributes({ ...target, ObjectAttributes });
    expect(attributes).toMatchObject({ ETag: head.ETag.replaceAll('"', ""), LastModified: head.LastModified });
    expect(attributes.Checksum?.ChecksumCRC32).toBe(head.ChecksumCRC32);
    const headers = { "x-amz-object-attributes": "ObjectSize", range: "bytes=0-0" };
    expect((await get("/loud/a.txt?attributes&mode=twice", { headers })).body).toContain("<ObjectSize>10<");
  });

  test.each(["", "&list-type=2&fetch-owner=true"])("a listing shows outputs and no origin: %s", async (query) => {
    const { body } = await get(`/loud?mode=twice${query}`);
    expect(body).toContain("<Size>10</Size>");
    expect(body).not.toMatch(/hidden-origin|Owner|127\.0/);
  });

  test("a presigned URL works for its own key until it expires", async () => {
    const command = new GetObjectCommand({ Bucket: "loud", Key: "a.txt" });
    const url = await getSignedUrl(s3, command);
    expect(await (await fetch(url)).text()).toBe("QUIET");
    expect(await (await fetch(url.replace("a.txt", "b.txt"))).text()).toContain("SignatureDoesNotMatch");
    const old = await getSignedUrl(s3, command, { expiresIn: 1, signingDate: new Date(Date.now() - 5000) });
    expect(await (await fetch(old)).text()).toContain("expired");
  });

  test.each([
    ["PUT", "/loud/a.txt", 405],
    ["DELETE", "/loud", 405],
    ["POST", "/loud?delete", 405],
    ["GET", "/loud/a.txt?tagging", 501],
    ["GET", "/loud?versions", 501],
    ["GET", "/loud?compliance", 501],
    ["GET", "/heads/a.txt", 403],
    ["HEAD", "/heads/a.txt?partNumber=1", 501],
    ["GET", "/loud/a.txt?versionId=", 400],
    ["GET", `/${BUCKET}/a.txt`, 404],
    ...["../other/a.txt", "a/..%2F..%2Fother", "..%5Cother", "a/..", ".", "/", "k".repeat(1025)].map((key) => [
      "GET",
      `/loud/${key}`,
      400,
    ]),
  ])("%s %s is refused with %i", async (method, path, status) => {
    expect((await get(path, { method })).status).toBe(status);
  });

  test("trouble with the origin is told to the log, not to the caller", async () => {
    const { status, body } = await get("/gone/a.txt");
    expect(status).toBe(500);
    expect(body).not.toContain("absent-origin");
    await vi.waitFor(() => expect(gateway.output()).toContain("The store answered 404 NoSuchBucket"));
  });
});

describe("rights", () => {
  test.each([
    ["reader", "/loud/a.txt", 200],
    ["reader", "/loud/a.txt?versionId=VERSION", 403],
    ["reader", "/loud/missing", 403],
    ["reader", "/loud", 403],
    ["reader", "/heads?location", 403],
    ["reader", `/${BUCKET}/a.txt`, 403],
    ["reader", "/nothing/a.txt", 403],
    ["lister", "/loud", 200],
    ["lister", "/loud/a.txt", 403],
    ["lister", "/loud/a.txt?attributes", 403],
    ["lister", `/${BUCKET}/a.txt`, 403],
    ["historian", "/loud/a.txt?versionId=VERSION", 200],
    ["historian", "/loud/a.txt", 403],
    ["admin", "/loud/missing", 404],
  ])("%s gets %s with %i", async (user, path, status) => {
    expect((await get(path.replace("VERSION", version), { user })).status).toBe(status);
  });

  test("only a fresh signature of a known user is accepted", async () => {
    for (const path of ["/", "/loud/a.txt", `/${BUCKET}/a.txt`, "/metrics"])
      expect((await get(path, { unsigned: true })).code).toBe("AccessDenied");
    expect((await get("/loud/a.txt", { user: "stranger" })).code).toBe("InvalidAccessKeyId");
    expect((await get("/loud/a.txt", { date: new Date(Date.now() - 20 * 60_000) })).code).toBe("RequestTimeTooSkewed");
    const wrong = s3Client(gateway.endpoint, { credentials: { accessKeyId: "admin", secretAccessKey: "guess" } });
    await expect(wrong.listBuckets({})).rejects.toMatchObject({ name: "SignatureDoesNotMatch" });
  });
});

describe("failures and records", () => {
  test("a failure in mid-body cuts the connection", async () => {
    await expect(get("/loud/a.txt?mode=fail")).rejects.toThrow();
    const cut = expect.objectContaining({ status: 200, error: "InternalError" });
    await vi.waitFor(() => expect(records(gateway)).toContainEqual(cut));
  });

  test("HTTP/1.0 gets no body whose end it could not check", async () => {
    const target = "/loud/a.txt?mode=endless";
    const headers = Object.entries(signed(gateway.endpoint, target)).map(([name, value]) => `${name}: ${value}\r\n`);
    expect(await raw(gateway.endpoint, `GET ${target} HTTP/1.0\r\n${headers.join("")}\r\n`)).toMatch(/^HTTP\/1.1 505/);
  });

  test("oversized headers are refused", async () => {
    const answer = await raw(gateway.endpoint, `GET / HTTP/1.1\r\nx: ${"x".repeat(17_000)}\r\n\r\n`);
    expect(answer).toContain("RequestHeaderSectionTooLarge");
  });

  test("refusals are logged and counted, without the client's text", async () => {
    const { headers } = await get("/private-name/private-key", { user: "private-user" });
    const expected = { requestId: headers["x-amz-request-id"], accessPoint: "", operation: "GetObject", status: 403 };
    await vi.waitFor(() => expect(records(gateway)).toContainEqual(expect.objectContaining(expected)));
    const metrics = await (await fetch(/metrics on (\S+)/.exec(gateway.output())[1])).text();
    expect(metrics).toMatch(/^refract_requests_total\{access_point="",operation="GetObject",status="403"\} [1-9]/m);
    expect(metrics + gateway.output()).not.toMatch(/private-|-secret|Signature=/);
  });
});
