import { Agent } from "node:http";
import { expect, test } from "vitest";
import { GRANTS } from "../../lib/s3/server/users.ts";
import { admin, clientOf, outcome, status, user } from "./callers.ts";
import { Bucket, start } from "./harness.ts";

const object = { Bucket, Key: "k" };

async function startWith(options = {}) {
  const simulator = await start({ users: [admin, user("bo")], ...options });
  const as = (name: string) => clientOf(simulator.endpoint, name);
  const owner = as("test");
  await owner.putObject({ ...object, Body: "text" });
  const policy = (...Statement: object[]) =>
    owner.putBucketPolicy({ Bucket, Policy: JSON.stringify({ Version: "2012-10-17", Statement }) });
  return { ...simulator, as, owner, policy, bo: as("bo"), url: `${simulator.endpoint}/${Bucket}` };
}

test("each grant gives its own operations and no other's", async () => {
  const { as } = await startWith({ users: [admin, ...GRANTS.map((name) => user(name, { grants: { data: [name] } }))] });
  for (const grant of GRANTS) {
    const s3 = as(grant);
    const outcomes = {
      read: await outcome(s3.getObject(object)),
      "read-versions": await outcome(s3.getObject({ ...object, VersionId: "null" })),
      list: await outcome(s3.listObjectsV2({ Bucket })),
      write: await outcome(s3.putObject({ Bucket, Key: "new", Body: "x" })),
      annotate: await outcome(s3.putObjectAnnotation({ ...object, AnnotationName: "a", AnnotationPayload: "x" })),
    };
    expect(outcomes).toEqual({ ...Object.fromEntries(GRANTS.map((name) => [name, "AccessDenied"])), [grant]: "ok" });
    expect(await outcome(s3.putBucketAcl({ Bucket, ACL: "public-read" }))).toBe("AccessDenied");
    expect(await outcome(s3.putObject({ ...object, Body: "x", ACL: "public-read" }))).toBe("AccessDenied");
    expect((await s3.listBuckets({})).Buckets?.length ?? 0).toBe(grant === "list" ? 1 : 0);
  }
});

test("only a caller who may list learns that a key is missing, and grants narrow allow", async () => {
  const users = [admin, user("bo", { allow: ["*"], grants: { data: ["read"] } })];
  const { bo, url, endpoint } = await startWith({ users, anonymous: { data: ["read", "list"] } });
  expect(await outcome(bo.getObject({ Bucket, Key: "none" }))).toBe("AccessDenied");
  const urls = [`${url}/k`, `${url}/none`, `${url}/k?versionId=null`, `${endpoint}/`, `${endpoint}/none/k`];
  expect(await Promise.all(urls.map((one) => status(one)))).toEqual([200, 404, 403, 403, 404]);
  expect(await status(`${url}/k`, { method: "DELETE" })).toBe(403);
});

test("ACLs grant to groups and users until they are ignored or disabled", async () => {
  const { owner, bo, url } = await startWith();
  const readers = async () => [await outcome(bo.getObject(object)), await status(`${url}/k`)];
  expect(await readers()).toEqual(["AccessDenied", 403]);
  await owner.putObjectAcl({ ...object, ACL: "authenticated-read" });
  expect(await readers()).toEqual(["ok", 403]);
  await owner.putObjectAcl({ ...object, ACL: "public-read" });
  expect(await readers()).toEqual(["ok", 200]);
  const { Grants, Owner } = await owner.getObjectAcl(object);
  expect(Grants?.map(({ Grantee, Permission }) => `${Grantee?.Type} ${Permission}`)).toEqual([
    "Group READ",
    "CanonicalUser FULL_CONTROL",
  ]);

  const PublicAccessBlockConfiguration = { IgnorePublicAcls: true, BlockPublicAcls: true };
  await owner.putPublicAccessBlock({ Bucket, PublicAccessBlockConfiguration });
  expect(await readers()).toEqual(["AccessDenied", 403]);
  expect(await outcome(owner.putBucketAcl({ Bucket, AccessControlPolicy: { Grants, Owner } }))).toBe("AccessDenied");
  await owner.putObjectAcl({ ...object, GrantRead: 'id="bo"' });
  expect(await readers()).toEqual(["ok", 403]);
  await owner.putBucketOwnershipControls({
    Bucket,
    OwnershipControls: { Rules: [{ ObjectOwnership: "BucketOwnerEnforced" }] },
  });
  expect(await readers()).toEqual(["AccessDenied", 403]);
  expect(await outcome(owner.putObjectAcl({ ...object, ACL: "private" }))).toBe("AccessControlListNotSupported");
});

const everyone = { Effect: "Allow", Principal: "*", Action: "s3:Get*", Resource: "arn:aws:s3:::data/?" };

test("a policy allows, denies and tests conditions, and cannot lock its owner out", async () => {
  const { owner, bo, url, policy } = await startWith();
  const Principal = { AWS: "arn:aws:iam::111122223333:user/bo" };
  const Condition = { StringLike: { "s3:prefix": "bo/*" } };
  await policy(everyone, {
    Effect: "Allow",
    Principal,
    Action: "s3:ListBucket",
    Resource: "arn:aws:s3:::data",
    Condition,
  });
  expect([await status(`${url}/k`), await status(`${url}?prefix=bo/`)]).toEqual([200, 403]);
  expect(await outcome(bo.listObjectsV2({ Bucket, Prefix: "bo/a" }))).toBe("ok");
  expect(await outcome(bo.listObjectsV2({ Bucket }))).toBe("AccessDenied");

  const PublicAccessBlockConfiguration = { RestrictPublicBuckets: true, BlockPublicPolicy: true };
  await owner.putPublicAccessBlock({ Bucket, PublicAccessBlockConfiguration });
  expect([await status(`${url}/k`), await outcome(policy(everyone))]).toEqual([403, "AccessDenied"]);
  await policy({ Effect: "Deny", Principal: "*", Action: "*", Resource: ["arn:aws:s3:::data", "arn:aws:s3:::data/*"] });
  expect(await outcome(owner.getObject(object))).toBe("AccessDenied");
  await owner.deleteBucketPolicy({ Bucket });
  expect(await outcome(owner.getObject(object))).toBe("ok");
});

test("a policy is refused whole", async () => {
  const { owner, policy } = await startWith();
  for (const [change, code] of [
    [{ Effect: "allow" }, "MalformedPolicy"],
    [{ Resource: "arn:aws:s3:::other/*" }, "MalformedPolicy"],
    [{ Action: [] }, "MalformedPolicy"],
    [{ Principal: { AWS: "bo" } }, "MalformedPolicy"],
    [{ Conditions: {} }, "MalformedPolicy"],
    [{ Sid: "x".repeat(21_000) }, "MalformedPolicy"],
    [{ Condition: { IpAddress: { "aws:SourceIp": "10.0.0.0/8" } } }, "NotImplemented"],
    [{ Condition: { "ForAnyValue:StringLike": { "s3:prefix": "a" } } }, "NotImplemented"],
    [{ Resource: `arn:aws:s3:::data/$\{aws:username}` }, "NotImplemented"],
  ] as const)
    expect(await outcome(policy(everyone, { ...everyone, ...change }))).toBe(code);
  expect(await outcome(owner.getBucketPolicy({ Bucket }))).toBe("NoSuchBucketPolicy");
});

test.each([[[]], [[admin, user("bo", { allow: ["*"] })]]])("a requester must agree to pay (%#)", async (users) => {
  const { owner, bo, url } = await startWith({ users });
  await owner.putBucketRequestPayment({ Bucket, RequestPaymentConfiguration: { Payer: "Requester" } });
  expect((await bo.getBucketRequestPayment({ Bucket })).Payer).toBe("Requester");
  expect((await owner.headObject(object)).RequestCharged).toBeUndefined();
  expect(await outcome(bo.getObject(object))).toBe("AccessDenied");
  expect(await outcome(bo.listObjectsV2({ Bucket }))).toBe("AccessDenied");
  expect((await bo.headObject({ ...object, RequestPayer: "requester" })).RequestCharged).toBe("requester");
  expect(await status(`${url}/k`, { headers: { "x-amz-request-payer": "requester" } })).toBe(403);
});

test("virtual-host style is signed and authorized alike", async () => {
  const { endpoint } = await startWith();
  const lookup = (_host, _options, done) => done(null, [{ address: "127.0.0.1", family: 4 }]);
  const hosted = { forcePathStyle: false, requestHandler: { httpAgent: new Agent({ lookup }) } };
  const read = (name: string) =>
    outcome(clientOf(endpoint.replace("127.0.0.1", "localhost"), name, hosted).getObject(object));
  expect([await read("test"), await read("bo")]).toEqual(["ok", "AccessDenied"]);
});

test("the expected owner is checked, for a copy's source too", async () => {
  const { owner } = await startWith();
  const expecting = (ExpectedBucketOwner: string) => outcome(owner.getObject({ ...object, ExpectedBucketOwner }));
  expect(await Promise.all(["111122223333", "999999999999", "me"].map(expecting))).toEqual([
    "ok",
    "AccessDenied",
    "InvalidBucketOwnerAWSAccountID",
  ]);
  const copy = { Bucket, Key: "copy", CopySource: "data/k", ExpectedSourceBucketOwner: "999999999999" };
  expect(await outcome(owner.copyObject(copy))).toBe("AccessDenied");
});

test("malformed and altered signatures are refused, and store nothing", async () => {
  const { endpoint, owner, raw } = await startWith();
  const credentials = { accessKeyId: "test", secretAccessKey: "test", sessionToken: "stray" };
  expect(await outcome(clientOf(endpoint, "test", { credentials }).getObject(object))).toBe("InvalidToken");
  expect(await raw("GET /data/k", { authorization: "AWS4-HMAC-SHA256 Credential=test" })).toContain(
    "AuthorizationHeaderMalformed",
  );
  expect(await raw("GET /data/k", { authorization: "Bearer x" })).toContain("InvalidArgument");
  expect(await raw("GET /data/k?X-Amz-Algorithm=AWS4-HMAC-SHA256&X-Amz-Expires=604801")).toMatch(
    /AuthorizationQueryParametersError.*604800/,
  );

  const altering = (change: (request) => void) => {
    const s3 = clientOf(endpoint, "test", { requestChecksumCalculation: "WHEN_REQUIRED" });
    const alter = (next) => (args) => {
      change(args.request);
      return next(args);
    };
    s3.middlewareStack.add(alter, { step: "deserialize" });
    return outcome(s3.putObject({ ...object, Body: "same" }));
  };
  expect(await altering((request) => (request.body = "else"))).toBe("XAmzContentSHA256Mismatch");
  expect(await altering((request) => (request.headers["x-amz-acl"] = "public-read"))).toBe("AccessDenied");
  expect(await altering((request) => (request.query.tagging = ""))).toBe("SignatureDoesNotMatch");
  expect(await (await owner.getObject(object)).Body?.transformToString()).toBe("text");
});
