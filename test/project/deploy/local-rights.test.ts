import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { S3 } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, expect, test } from "vitest";
import { functionRights } from "../../../lib/lambda/role.ts";
import { clientOf } from "../../simulator/callers.ts";
import { type DevServer, startDev } from "../../support/dev-server.ts";

const Key = "a.txt";

/** Answers with what its role got when it read the object's annotations. */
const LISTS_ANNOTATIONS = `import { S3 } from "@aws-sdk/client-s3";
  const s3 = new S3();
  export async function handler({ getObjectContext: { outputRoute, outputToken } }) {
    const Body = await s3.listObjectAnnotations({ Bucket: "source", Key: "${Key}" }).then(() => "ok", (e) => e.message);
    await s3.writeGetObjectResponse({ RequestRoute: outputRoute, RequestToken: outputToken, Body });
  }`;

const transform = (more: string) => `{
  name: "shout", ${more}
  open: (input, { variant }) => ({ body: async function* () { yield Buffer.from(JSON.stringify(variant ?? "none")); } }),
}`;
const READS_ALL = transform(`reads: ["annotations", "attributes"],
  decide: async (request) => [await request.annotation("label"), (await request.attributes()).size],`);

let dev: DevServer;
let s3: S3;
let VersionId: string | undefined;

beforeAll(async () => {
  const over = (file: string, more = {}) => ({ bucket: "source", function: file, ...more });
  const accessPoints = {
    plain: over("plain.ts"),
    granted: over("plain.ts", { role: { source: ["s3:ListObjectAnnotations"] } }),
    changing: over("changing.ts"),
    wrapped: over("wrapped.ts"),
    gets: over("reads.ts", { actions: ["GetObject"], allowedFeatures: [] }),
    lists: over("reads.ts", { actions: ["ListObjectsV2"] }),
  };
  const files = {
    "plain.ts": LISTS_ANNOTATIONS,
    "changing.ts": `export default ${transform("")};`,
    "reads.ts": `export default ${READS_ALL};`,
    "wrapped.ts": `import { objectLambda } from "s3-refract";
      const inner = objectLambda(${READS_ALL});
      export const handler = (event, context) => inner(event, context);`,
  };
  dev = await startDev({ config: { accessPoints }, files });
  s3 = clientOf(dev.endpoint, "test");
  await s3.putBucketVersioning({ Bucket: "source", VersioningConfiguration: { Status: "Enabled" } });
  ({ VersionId } = await s3.putObject({ Bucket: "source", Key, Body: "hello" }));
  await s3.putObjectAnnotation({ Bucket: "source", Key, AnnotationName: "label", AnnotationPayload: "x" });
}, 60_000);
afterAll(() => dev?.stop());

const read = async (Bucket: string, more = {}) =>
  (await s3.getObject({ Bucket, Key, ...more })).Body?.transformToString();
const OUTPUT = '["x",5]';

test("a missing grant names the action and the fix, and the fix works", async () => {
  const advice = 'Add "s3:ListObjectAnnotations" to accessPoints.plain.role.source';
  expect(await read("plain")).toContain(advice);
  await expect.poll(dev.output).toContain(advice);
  expect(await read("granted")).toBe("ok");
});

test("the narrowest rights are enough for what the config asks", async () => {
  expect([await read("gets"), await read("gets", { VersionId })]).toEqual([OUTPUT, OUTPUT]);
  expect((await s3.listObjectsV2({ Bucket: "lists" })).Contents).toMatchObject([{ Size: OUTPUT.length }]);
});

test("a handler that wraps objectLambda gets its transform's rights", async () => {
  expect((await s3.headObject({ Bucket: "wrapped", Key, VersionId })).ContentLength).toBe(OUTPUT.length);
});

test("rights follow a rebuild, both ways", async () => {
  const rebuilt = async (source: string, times: number) => {
    writeFileSync(join(dev.dir, "changing.ts"), source);
    await expect.poll(() => dev.output().split("Rebuilt changing").length, { timeout: 30_000 }).toBeGreaterThan(times);
    return read("changing");
  };
  expect(await rebuilt(`export default ${READS_ALL};`, 1)).toBe(OUTPUT);
  expect(await rebuilt(LISTS_ANNOTATIONS, 2)).toContain("lacks s3:ListObjectAnnotations");
}, 60_000);

test.each([
  [["GetObject"], [], [], []],
  [["GetObject"], ["GetObject-PartNumber"], [], ["s3:GetObject", "s3:GetObjectVersion"]],
  [["HeadObject"], [], [], ["s3:GetObject", "s3:GetObjectVersion"]],
  [["ListObjects"], [], [], ["s3:GetObject", "s3:ListBucket"]],
  [["GetObject"], [], ["codec:gzip", "iam:comprehend:DetectPiiEntities"], ["comprehend:DetectPiiEntities"]],
])("actions %j with features %j and needs %j add only %j", (actions, allowedFeatures, needs, expected) => {
  const accessPoint = { actions, allowedFeatures, environment: {} };
  const [, , ...added] = functionRights({
    target: "object-lambda",
    accessPoint,
    needs: ["source:transform", ...needs],
  });
  expect(added.flatMap((right) => right.actions)).toEqual(expected);
});
