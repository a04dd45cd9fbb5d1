import { existsSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { readManifest } from "../../../lib/project/deploy/manifest.ts";
import { ACCESS_POINTS, AWKWARD_TEXT, buildProject, KEY_ARN } from "./projects.ts";

let built: Awaited<ReturnType<typeof buildProject>>;
let byUrl: typeof built;

beforeAll(async () => {
  [built, byUrl] = await Promise.all([
    buildProject({ ...ACCESS_POINTS, plain: { bucket: "source", function: "plain.ts" } }),
    buildProject(ACCESS_POINTS, ["--target", "function-url"]),
  ]);
});
afterAll(() => {
  built?.remove();
  byUrl?.remove();
});

const properties = (id: string, project = built) => project.template().Resources[id].Properties;
const role = (id: string, project = built) => properties(`${id}Role`, project).Policies[0].PolicyDocument.Statement;
const reader = (id: string, project = built) => properties(`${id}Reader`, project).PolicyDocument.Statement;
const actionsOf = (statements) => statements.flatMap(({ Action }) => Action);
const arn = (id: string) => ({ "Fn::GetAtt": [id, "Arn"] });
const LOGS = ["logs:CreateLogStream", "logs:PutLogEvents"];

test("the function and its access point follow the config, and the user's text stays as it is", () => {
  const lambda = properties("FullDash2Function");
  expect(lambda).toMatchObject({ Runtime: "nodejs24.x", Architectures: ["arm64"], MemorySize: 256 });
  expect(existsSync(join(built.out, lambda.Code))).toBe(true);
  expect(lambda.Environment.Variables).toEqual({
    NOTE: AWKWARD_TEXT,
    REFRACT_BACKGROUND: '{"bucket":"source","requestSeconds":30}',
    REFRACT_CACHE: { "Fn::Join": ["", ["s3://", { Ref: "FullDash2Cache" }]] },
  });
  const { AllowedFeatures, TransformationConfigurations } =
    properties("FullDash2ObjectLambda").ObjectLambdaConfiguration;
  expect(AllowedFeatures).toHaveLength(4);
  expect(TransformationConfigurations).toEqual([
    {
      Actions: ["GetObject", "HeadObject", "ListObjects", "ListObjectsV2"],
      ContentTransformation: { AwsLambda: { FunctionArn: arn("FullDash2Function"), FunctionPayload: AWKWARD_TEXT } },
    },
  ]);
  expect(built.template().Outputs.FullDash2Alias.Value["Fn::GetAtt"]).toEqual(["FullDash2ObjectLambda", "Alias.Value"]);
});

test("only a transform with a shared cache may invoke itself, and has 15 minutes for that", () => {
  expect([properties("FullDash2Function").Timeout, properties("PlainFunction").Timeout]).toEqual([900, 60]);
  expect(properties("FullDash2Background").PolicyDocument.Statement).toEqual([
    { Effect: "Allow", Action: ["lambda:InvokeFunction"], Resource: [arn("FullDash2Function")] },
  ]);
  expect(built.template().Resources.PlainBackground).toBeUndefined();
});

test("warmOnUpload sends the function each new object of its bucket, with the payload and the callers", () => {
  const { EventPattern, Targets } = properties("FullDash2Uploads");
  expect(EventPattern).toMatchObject({ "detail-type": ["Object Created"], detail: { bucket: { name: ["source"] } } });
  const [before, source, after] = Targets[0].InputTransformer.InputTemplate["Fn::Join"][1];
  expect(source).toEqual(arn("FullDash2Supporting"));
  const { upload } = JSON.parse(`${before}ARN${after}`.replace("<object>", '{"key":"a"}'));
  expect(upload).toEqual({
    object: { key: "a" },
    payload: Buffer.from(AWKWARD_TEXT).toString("base64"),
    callers: ["analyst"],
  });
  expect(built.template().Resources.NarrowUploads).toBeUndefined();
});

test("the only bucket policy is that of the stack's own cache", () => {
  const policies = Object.values<object>(built.template().Resources).filter(
    ({ Type }) => Type === "AWS::S3::BucketPolicy",
  );
  expect(policies).toMatchObject([{ Properties: { Bucket: { Ref: "FullDash2Cache" } } }]);
});

test("a plain handler may only log, to its own group, and answer", () => {
  expect(role("Plain")).toEqual([
    { Effect: "Allow", Action: LOGS, Resource: [arn("PlainLogs")] },
    { Effect: "Allow", Action: ["s3-object-lambda:WriteGetObjectResponse"], Resource: ["*"] },
  ]);
});

test("a role gets what the transform reads, its key, its cache prefix and the user's statements", () => {
  expect(actionsOf(role("FullDash2"))).toContain("s3:GetObjectVersionAnnotation");
  expect(role("FullDash2")).toContainEqual(expect.objectContaining({ Action: ["kms:Decrypt"], Resource: [KEY_ARN] }));
  const [, , source, cache, ...rest] = role("Narrow");
  expect(source.Action).toEqual(["s3:GetObject", "s3:GetObjectVersion"]);
  expect(cache.Resource[0]["Fn::Join"][1][1]).toBe(`/a\${*}b/*`);
  expect(actionsOf(rest)).toEqual(["kms:Decrypt", "kms:GenerateDataKey", "ssm:GetParameter"]);
});

test("a reader reaches the source and the function only through Object Lambda", () => {
  const [front, objects, bucket, invoke] = reader("Plain");
  expect(front.Resource).toEqual([arn("PlainObjectLambda")]);
  expect(actionsOf([objects, bucket, invoke])).toEqual([
    "s3:GetObject",
    "s3:GetObjectVersion",
    "s3:ListBucket",
    "lambda:InvokeFunction",
  ]);
  for (const { Condition } of [objects, bucket, invoke])
    expect(Condition["ForAnyValue:StringEquals"]).toEqual({ "aws:CalledVia": ["s3-object-lambda.amazonaws.com"] });
  for (const { Condition } of [objects, bucket])
    expect(Condition.StringEquals).toEqual({ "s3:DataAccessPointArn": arn("PlainSupporting") });
});

test("half a pair of actions gets a warning, and no right to a raw listing", () => {
  expect(actionsOf(reader("Narrow")).join()).not.toContain("List");
  expect(built.stderr).toContain("narrow.actions has GetObject without HeadObject");
  expect(built.stderr).toContain("narrow.actions has ListObjectsV2 without ListObjects");
});

test("a Function URL streams, needs a signature, and cannot be invoked around", () => {
  expect(properties("NarrowFunctionUrl", byUrl)).toMatchObject({ AuthType: "AWS_IAM", InvokeMode: "RESPONSE_STREAM" });
  expect(properties("FullDash2Function", byUrl).Environment.Variables).toMatchObject({
    REFRACT_BUCKET: "source",
    REFRACT_PAYLOAD: AWKWARD_TEXT,
  });
  expect(actionsOf(role("Narrow", byUrl).slice(0, 3))).toEqual([
    ...LOGS,
    "s3:GetObject",
    "s3:GetObjectVersion",
    "s3:ListBucket",
  ]);
  expect(reader("Narrow", byUrl)[1].Condition).toEqual({ Bool: { "lambda:InvokedViaFunctionUrl": "true" } });
});

test("the manifest has each access point's needs and bundle", () => {
  const { target, accessPoints } = readManifest(built.out);
  expect(target).toBe("object-lambda");
  expect(accessPoints[0]).toMatchObject({ folder: "full-2", needs: ["source:annotations", "source:transform"] });
});

test.each([
  [{ payload: { a: "{{resolve:ssm:x}}" } }, 'accessPoints.odd.payload holds "{{resolve:"'],
  [{ environment: { NOTE: "{{resolve:ssm:x}}" } }, "accessPoints.odd.environment.NOTE holds"],
  [{ function: "missing.ts" }, "odd failed to build"],
])("with %j, an earlier template is removed and none is written", async (mistake, message) => {
  const plain = { bucket: "source", function: "plain.ts" };
  const project = await buildProject({ plain, odd: { ...plain, ...mistake } }, [], {
    ".refract/build/template.json": "{}",
  });
  onTestFinished(project.remove);
  expect(project).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  expect(existsSync(project.templatePath)).toBe(false);
});

test("names that would share a resource are refused", async () => {
  const plain = { bucket: "source", function: "plain.ts" };
  const project = await buildProject({ "a-1": plain, "a-dash1": plain });
  onTestFinished(project.remove);
  expect(project).toMatchObject({ status: 1, stderr: expect.stringContaining("CloudFormation name ADash1Logs") });
});

test("a named cache bucket may be encrypted with any key, which the role can use only for that bucket", () => {
  const usesKeys = ({ Action }) => Action.includes("kms:GenerateDataKey");
  const context = ["arn:*:s3:::kept", "arn:*:s3:::kept/*"];
  expect(role("Narrow").filter(usesKeys)).toMatchObject([
    { Condition: { StringLike: { "kms:EncryptionContext:aws:s3:arn": context } } },
  ]);
  expect(role("FullDash2").filter(usesKeys)).toEqual([]);
});

test("an environment that Lambda would not take fails the build", async () => {
  const project = await buildProject({
    big: { bucket: "source", function: "plain.ts", environment: { NOTE: "x".repeat(4090) } },
  });
  onTestFinished(project.remove);
  expect(project).toMatchObject({ status: 1, stderr: expect.stringContaining("Lambda holds 4096") });
});
