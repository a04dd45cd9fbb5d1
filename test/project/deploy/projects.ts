import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { configSource, type Files, makeFolder, refract } from "../../support/project.ts";

export const KEY_ARN = "arn:aws:kms:eu-west-1:111122223333:key/1234abcd-12ab-34cd-56ef-1234567890ab";
export const AWKWARD_TEXT = `\${AWS::Region} "quoted" {{name}} é`;
export const PLAIN_HANDLER = "export const handler = async () => ({ statusCode: 200 });";

export const FILES = {
  "plain.ts": PLAIN_HANDLER,
  "labels.ts": `export default { name: "labels", reads: ["annotations"], decide: (r) => r.annotation("label") };`,
};

/** Between them, these use every part of the template that both targets have. */
export const ACCESS_POINTS = {
  "full-2": {
    bucket: "source",
    function: "labels.ts",
    payload: AWKWARD_TEXT,
    environment: { NOTE: AWKWARD_TEXT },
    memory: 256,
    timeout: 30,
    cache: "shared",
    warmOnUpload: { callers: ["analyst"] },
    kmsKey: KEY_ARN,
  },
  narrow: {
    bucket: "source",
    function: "decompress",
    actions: ["GetObject", "ListObjectsV2"],
    allowedFeatures: [],
    listSizes: "source",
    cache: "s3://kept/a*b",
    role: { statements: [{ actions: ["ssm:GetParameter"], resources: ["*"] }] },
  },
};

/** Runs `refract build` in a new folder. The caller calls `remove`. */
export async function buildProject(accessPoints: object, args: string[] = [], files: Files = {}) {
  const dir = makeFolder({ ...FILES, ...files, "refract.config.ts": configSource({ accessPoints }) });
  const out = join(dir, ".refract/build");
  const templatePath = join(out, "template.json");
  return {
    ...(await refract(dir, ["build", ...args])),
    out,
    templatePath,
    template: () => JSON.parse(readFileSync(templatePath, "utf8")),
    remove: () => rmSync(dir, { recursive: true, force: true }),
  };
}
