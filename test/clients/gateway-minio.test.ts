import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ORIGIN_CREDENTIALS as TEST_CREDENTIALS } from "../contract/gateway-host.ts";
import { send } from "../contract/wire.ts";
import { logBytes, sha256 } from "../support/bytes.ts";
import { startGateway } from "../support/gateway.ts";
import { s3Client } from "../support/s3-client.ts";
import { startMinio } from "./gateway-minio.ts";
import { aws, boto3 } from "./programs.ts";
import { realObjectSuite } from "./real-object-suite.ts";

/** Sends the object's `access` annotation, as its role reads it. */
const ANNOTATION_HANDLER = `
  import { S3 } from "@aws-sdk/client-s3";
  const s3 = new S3({});
  export async function handler({ getObjectContext: { outputRoute, outputToken }, userRequest }) {
    const Body = await s3
      .getObjectAnnotation({ Bucket: "source", Key: new URL(userRequest.url).pathname.slice(1), AnnotationName: "access" })
      .then(() => "found", (error) => error.name);
    await s3.writeGetObjectResponse({ RequestRoute: outputRoute, RequestToken: outputToken, Body });
  }`;

const config = {
  accessPoints: {
    decompress: { bucket: "source", function: "decompress" },
    policy: { bucket: "source", function: "annotation-policy" },
    handler: { bucket: "source", function: "handler.ts", role: { source: ["s3:GetObjectAnnotation"] } },
  },
  users: { reader: { ...TEST_CREDENTIALS, allow: ["*"] } },
};

describe("through the gateway in front of MinIO", () => {
  let minio;
  let gateway;
  let store;
  let reader;
  beforeAll(async () => {
    minio = await startMinio();
    store = s3Client(minio.endpoint, { credentials: minio.credentials });
    for (const Bucket of ["source", "outputs"]) await store.createBucket({ Bucket });
    const [files, args] = [{ "handler.ts": ANNOTATION_HANDLER }, ["--cache", "s3://outputs/cache"]];
    gateway = await startGateway({ config, files, args, origin: minio.endpoint, env: minio.env });
    reader = s3Client(gateway.endpoint);
  });
  afterAll(async () => {
    await gateway?.stop();
    await minio?.stop();
  });

  const put = (Key: string, Body: Uint8Array | string) => store.putObject({ Bucket: "source", Key, Body });
  const text = async (Bucket: string, Key: string) =>
    (await reader.getObject({ Bucket, Key })).Body.transformToString();
  const output = logBytes(300_000);

  test("an output is kept in MinIO, and read back from there", async () => {
    await put("kept.log.gz", gzipSync(output));
    expect(sha256(await text("decompress", "kept.log.gz"))).toBe(sha256(output));
    const kept = async () => (await store.listObjectsV2({ Bucket: "outputs", Prefix: "cache/" })).Contents ?? [];
    await expect.poll(async () => (await kept()).some(({ Size }) => Size >= output.length)).toBe(true);
    expect(sha256(await text("decompress", "kept.log.gz"))).toBe(sha256(output));
    await expect.poll(gateway.output).toContain('"cache":"hit"');
  });

  test("a URL presigned by the aws CLI gives the output, and no other key", async () => {
    await put("signed.log.gz", gzipSync(output));
    const url = String(await aws(gateway.endpoint, ["s3", "presign", "s3://decompress/signed.log.gz"])).trim();
    expect(sha256(await (await fetch(url)).text())).toBe(sha256(output));
    expect((await fetch(url.replace("signed.log", "kept.log"))).status).toBe(403);
  });

  test("GetObjectAttributes describes the output", async () => {
    const object = { Bucket: "decompress", Key: "described.log.gz" };
    await put(object.Key, gzipSync(output));
    const script = `found = s3.get_object_attributes(Bucket="decompress", Key=sys.argv[1], ObjectAttributes=["ETag", "ObjectSize"])
print(found["ObjectSize"], '"%s"' % found["ETag"])`;
    const told = String(await boto3(gateway.endpoint, script, [object.Key])).trim();
    expect(told).toBe(`${output.length} ${(await reader.headObject(object)).ETag}`);
  });

  test.each(["a+b", "a b", "100%.csv", "q?x#y", "é", "<&>"])("the key %j is listed and read", async (name) => {
    const Key = `odd/${name}`;
    await put(Key, gzipSync(name.repeat(3)));
    const { Contents } = await reader.listObjectsV2({ Bucket: "decompress", Prefix: Key });
    expect(Contents).toMatchObject([{ Key, Size: Buffer.byteLength(name) * 3 }]);
    expect(await text("decompress", Key)).toBe(name.repeat(3));
  });

  test("a key that MinIO would take for another is not found, and a folder marker is", async () => {
    await put("hr/staff.csv", "text");
    for (const key of ["/hr/staff.csv", "hr//staff.csv", "x/../hr/staff.csv", "hr/staff.csv/"])
      expect(
        await send({ url: `${gateway.endpoint}/decompress`, credentials: TEST_CREDENTIALS }, { key }),
      ).toMatchObject({ status: 404 });
    await put("hr/", "");
    expect(await text("decompress", "hr/")).toBe("");
  });

  test("MinIO's errors reach the reader", async () => {
    await expect(text("decompress", "missing")).rejects.toMatchObject({ name: "NoSuchKey" });
  });

  test("an object's body is never taken for its annotation", async () => {
    for (const word of ["allow", "deny"]) await put(word, word);
    await put("note.txt", "Write to ana@example.com");
    expect(await text("policy", "deny")).toBe("deny");
    expect(await text("policy", "note.txt")).not.toContain("ana@example.com");
    // An exempt reader would get the source itself, under its own ETag.
    const etagOf = async (client, Bucket) => (await client.headObject({ Bucket, Key: "allow" })).ETag;
    expect(await etagOf(reader, "policy")).not.toBe(await etagOf(store, "source"));
    expect(await text("handler", "allow")).toBe("NoSuchAnnotation");
  });

  realObjectSuite(() => ({
    endpoint: gateway.endpoint,
    accessPoint: "decompress",
    origin: { endpoint: minio.endpoint, bucket: "source", credentials: minio.credentials },
  }));
});
