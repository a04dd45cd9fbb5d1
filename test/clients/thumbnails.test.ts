// A starter project with a native package, an asset and a secret, from its tests to its artifact.
import { createHmac } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { transformSync } from "esbuild";
import sharp from "sharp";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { packageTree } from "../../lib/project/build/package-tree.ts";
import { readable, rights } from "../infra/stacks.ts";
import { recordAnswers, serve } from "../support/http-server.ts";
import { configSource, makeFolder, ROOT, refract } from "../support/project.ts";
import { inProject } from "./installs.ts";
import { cfnLint, run } from "./programs.ts";
import { startRuntimeClient } from "./runtime-client.ts";

const THUMBNAILS = {
  bucket: "my-photos",
  function: "functions/thumbnails.ts",
  assets: ["assets"],
  secrets: { OWNER_KEY: { ssm: "/photos/owner-key" } },
  architecture: "x86_64",
  ephemeralStorage: 1024,
};
const FUNCTION = `import { createHmac } from "node:crypto";
  import { defineTransform, pipe } from "s3-refract";
  import { image } from "s3-refract/image";
  const owner = createHmac("sha256", process.env.OWNER_KEY).update("owner").digest("hex").slice(0, 8);
  export default pipe(
    image({ width: 40, format: "png", watermark: { image: "assets/mark.png" } }),
    defineTransform({ name: "owner", headers: (headers) => ({ ...headers, metadata: { owner } }) }),
  );`;
const TEST = `import { readFileSync } from "node:fs";
  import { startSimulator } from "s3-refract/testing";
  import { expect, onTestFinished, test, vi } from "vitest";
  test("it makes a thumbnail", { timeout: 120_000 }, async () => {
    vi.stubEnv("OWNER_KEY", "for tests");
    const { s3, close } = await startSimulator();
    onTestFinished(close);
    await s3.putObject({ Bucket: "my-photos", Key: "a.jpg", Body: readFileSync("photo.jpg") });
    const { Body } = await s3.getObject({ Bucket: "thumbnails", Key: "a.jpg" });
    expect(Buffer.from(await Body.transformToByteArray()).readUInt32BE(16)).toBe(40);
  });`;

const project = makeFolder();
const plain = (side, background) => sharp({ create: { width: side, height: side, channels: 3, background } });
const inHere = (program, ...args) => inProject(project, process.execPath, program, ...args);
const SECRET_RIGHT = "Allow ssm:GetParameter arn:aws:ssm:<AWS::Region>:<AWS::AccountId>:parameter/photos/owner-key";
let built;

beforeAll(async () => {
  await refract(project, ["init"]);
  for (const folder of ["assets", "node_modules"]) mkdirSync(join(project, folder));
  // package.test.ts installs for real. Here the checkout's packages stand in.
  for (const name of readdirSync(join(ROOT, "node_modules")).filter((name) => name === ".bin" || !name.startsWith(".")))
    symlinkSync(join(ROOT, "node_modules", name), join(project, "node_modules", name));
  symlinkSync(ROOT, join(project, "node_modules/s3-refract"));
  const files = {
    "refract.config.ts": configSource({ accessPoints: { thumbnails: THUMBNAILS } }),
    "functions/thumbnails.ts": FUNCTION,
    "test/thumbnails.test.ts": TEST,
    "assets/mark.png": await plain(8, "white").png().toBuffer(),
    "photo.jpg": await plain(400, "black").jpeg().toBuffer(),
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(project, name), content);
  rmSync(join(project, "test/clean-logs.test.ts"));
  built = await refract(project, ["build"]);
}, 240_000);
afterAll(() => rmSync(project, { recursive: true }));

test("it passes its tests", async () => {
  expect(await inHere("npm", "test")).toContain("1 passed");
});

test("it builds without its secret, and both its template and its stack may read just that one", async () => {
  expect(built).toMatchObject({ status: 0, stderr: "" });
  const input = transformSync(readFileSync(join(project, "infra/app.mts"), "utf8"), { loader: "ts" }).code;
  await run(process.execPath, ["--input-type=module"], {
    cwd: project,
    input,
    env: { CDK_OUTDIR: "cdk.out", CDK_VALIDATION: "false" },
  });
  const paths = [".refract/build/template.json", "cdk.out/RefractStack.template.json"].map((path) =>
    join(project, path),
  );
  for (const path of paths) {
    const resources = Object.values(readable(JSON.parse(readFileSync(path, "utf8"))).Resources);
    const { Properties } = resources.find(({ Type }) => Type === "AWS::Lambda::Function");
    expect(Properties).toMatchObject({ Architectures: ["x86_64"], EphemeralStorage: { Size: 1024 } });
    const policies = resources.flatMap(
      ({ Properties }) => Properties.Policies ?? (Properties.PolicyDocument ? Properties : []),
    );
    expect(policies.flatMap(rights).filter((right) => right.includes("ssm"))).toEqual([SECRET_RIGHT]);
  }
  await cfnLint(paths);
});

test.runIf(process.platform === "linux" && process.arch === "x64")(
  "its zip serves a request from an empty folder, under AWS's runtime client",
  async () => {
    const folder = makeFolder();
    onTestFinished(() => rmSync(folder, { recursive: true }));
    await run("unzip", ["-q", join(project, ".refract/build/thumbnails.zip")], { cwd: folder });
    const photo = readFileSync(join(project, "photo.jpg"));
    const headers = { etag: '"a"', "last-modified": new Date(0).toUTCString(), "content-length": photo.length };
    const source = await serve((_, response) => response.writeHead(200, headers).end(photo));
    const ssm = await serve(async (request, response) => {
      const { Name } = await json(request);
      response.end(JSON.stringify({ Parameter: { Value: `value of ${Name}` } }));
    });
    const { endpoint, calls } = await recordAnswers();
    const variables = { AWS_ENDPOINT_URL: endpoint, AWS_ENDPOINT_URL_SSM: ssm, REFRACT_CACHE: "none" };
    const invoke = await startRuntimeClient(folder, variables);
    await invoke({
      xAmzRequestId: "id",
      configuration: { accessPointArn: "arn:olap", supportingAccessPointArn: "arn:ap", payload: "" },
      userRequest: { url: "https://olap/a.jpg", headers: {} },
      userIdentity: { type: "IAMUser", principalId: "p", arn: "arn:aws:iam::111122223333:user/ana" },
      protocolVersion: "1.00",
      getObjectContext: { inputS3Url: `${source}/a.jpg`, outputRoute: "r", outputToken: "t" },
    });

    const owner = createHmac("sha256", "value of /photos/owner-key").update("owner").digest("hex").slice(0, 8);
    expect(calls[0].headers).toMatchObject({ "x-amz-fwd-header-content-type": "image/png", "x-amz-meta-owner": owner });
    const pixels = await sharp(calls[0].body).greyscale().removeAlpha().raw().toBuffer();
    expect([pixels.length, pixels.at(0), pixels.at(-1)]).toEqual([40 * 40, 0, 255]);
  },
);

test.each([
  ["with", ROOT],
  ["without", project],
])("%s a lock file, an artifact for arm64 gets that processor's sharp and no other", async (_, folder) => {
  const files = await packageTree(
    new Map([["sharp", realpathSync(join(ROOT, "node_modules/sharp"))]]),
    folder,
    "arm64",
  );
  const binaries = [...files].filter(([name]) => /\.node$|\.so\b/.test(name));
  const AARCH64 = 0xb7;
  expect(binaries.map(([name, { bytes }]) => [name.split("/")[2], bytes[18]]).sort()).toEqual([
    ["sharp-libvips-linux-arm64", AARCH64],
    ["sharp-linux-arm64", AARCH64],
  ]);
  const { version } = JSON.parse(files.get("node_modules/@img/sharp-linux-arm64/package.json").bytes);
  expect(version).toBe(sharp.versions.sharp);
});
