import { accessPointAlias } from "../lambda/addresses.ts";
import { shownPath } from "../project/build/local-module.ts";
import type { Project } from "../project/config/project.ts";
import { functionUrlOf } from "../simulator/function-url/addresses.ts";

function accessPointRows({ accessPoints }: Project): string[] {
  return accessPoints.map(
    ({ name, bucket, file }) =>
      `  s3://${name}/  ${shownPath(file)} over s3://${bucket}/  (alias ${accessPointAlias(name)})`,
  );
}

/** What `dev` prints when a changed config has taken effect. */
export function reloaded(project: Project, inspectorUrl: string): string {
  return [`Reloaded the config. Inspector: ${inspectorUrl}`, ...accessPointRows(project)].join("\n");
}

/** What `dev` prints once it is ready. */
export function welcome(
  endpoint: string,
  project: Project,
  inspectorUrl: string,
  throughGateway: boolean = false,
): string {
  const urls = `As a Function URL: ${functionUrlOf(endpoint, "NAME")}KEY or http://NAME.lambda-url.localhost:${new URL(endpoint).port}/KEY`;
  const commands = commandsToPaste(endpoint, project).map((line) => `  ${line}`);
  return [
    `Refract is listening on ${endpoint}`,
    `Inspector: ${inspectorUrl}`,
    "",
    ...(throughGateway ? ["Through the gateway:"] : []),
    ...accessPointRows(project),
    "",
    urls,
    "",
    "In another terminal:",
    ...commands,
    "",
  ].join("\n");
}

function commandsToPaste(endpoint: string, { accessPoints, users }: Project): string[] {
  const aws = `aws --endpoint-url ${endpoint} s3`;
  const credentials = users
    ? `export AWS_REGION=us-east-1  # and set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY to a user's from the config`
    : "export AWS_ACCESS_KEY_ID=local AWS_SECRET_ACCESS_KEY=local AWS_REGION=us-east-1";
  const shown = accessPoints.find(({ name }) => name === "decompress") ?? accessPoints[0];
  if (!shown) return [credentials, `${aws} ls`];
  const [filter, key] = shown.name === "decompress" ? [" | gzip", "hello.txt.gz"] : ["", "hello.txt"];
  return [
    credentials,
    `echo hello${filter} | ${aws} cp - s3://${shown.bucket}/${key}`,
    `${aws} ls s3://${shown.bucket}/`,
    `${aws} cp s3://${shown.name}/${key} -`,
  ];
}
