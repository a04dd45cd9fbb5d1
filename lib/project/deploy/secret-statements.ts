// The rights to read a function's secrets: each by its own ARN, and nothing beside it.
import type { SecretSources } from "../../hosts/secrets.ts";
import type { Arns, Statement } from "./statements.ts";

export function secretStatements<Text>(secrets: SecretSources, arns: Arns<Text>): Statement<Text>[] {
  const { join, partition, region, account } = arns;
  const arn = (service: string, resource: string): Text =>
    join("arn:", partition, `:${service}:`, region, ":", account, `:${resource}`);
  const sources = Object.values(secrets);
  const parameters = [...new Set(sources.flatMap((source) => ("ssm" in source ? source.ssm : [])))];
  const stored = [...new Set(sources.flatMap((source) => ("secretsManager" in source ? source.secretsManager : [])))];
  const resources = {
    "ssm:GetParameter": parameters.map((id) =>
      id.startsWith("arn:") ? id : arn("ssm", `parameter/${id.replace(/^\//, "")}`),
    ),
    // A secret's full ARN ends in six random characters, and callers may leave them out.
    "secretsmanager:GetSecretValue": stored.flatMap((id): (Text | string)[] =>
      id.startsWith("arn:") ? [id, `${id}-??????`] : [arn("secretsmanager", `secret:${id}-??????`)],
    ),
  };
  return Object.entries(resources)
    .filter(([, Resource]) => Resource.length > 0)
    .map(([action, Resource]) => ({ Effect: "Allow", Action: [action], Resource }));
}
