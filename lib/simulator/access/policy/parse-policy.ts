import { matchesWildcard } from "../../../bytes/wildcard.ts";
import { S3Error } from "../../../s3/error.ts";
import { notImplemented } from "../../unsupported.ts";
import { type Condition, conditionOf } from "./conditions.ts";

export const ARN_PREFIX = "arn:aws:s3:::";

/** `negated` for NotAction and NotResource. */
export interface Patterns {
  patterns: string[];
  negated: boolean;
}

export interface Statement {
  effect: "Allow" | "Deny";
  /** `*`, account IDs and ARNs. */
  principals: string[];
  /** In lower case. */
  actions: Patterns;
  resources: Patterns;
  conditions: Condition[];
}

type Fields = Record<string, unknown>;

const STATEMENT_FIELDS = "Sid Effect Principal NotPrincipal Action NotAction Resource NotResource Condition".split(" ");

function malformed(message: string): never {
  throw new S3Error("MalformedPolicy", message);
}

function fieldsOf(value: unknown, what: string, known?: readonly string[]): Fields {
  if (typeof value !== "object" || value === null || Array.isArray(value)) malformed(`Missing or invalid ${what}`);
  const unknown = known && Object.keys(value).find((name) => !known.includes(name));
  return unknown === undefined ? (value as Fields) : malformed(`Unknown field ${unknown}`);
}

function textsOf(value: unknown, what: string): string[] {
  const items = [value].flat();
  if (items.length === 0 || items.some((item) => item === undefined || typeof item === "object"))
    malformed(`Missing or invalid field ${what}`);
  const texts = items.map(String);
  if (texts.some((text) => text.includes("${"))) throw notImplemented("policy variables");
  return texts;
}

function patternsOf(statement: Fields, name: string): Patterns {
  const negated = `Not${name}` in statement;
  if (negated && name in statement) malformed(`A statement cannot have both ${name} and Not${name}`);
  return { patterns: textsOf(statement[negated ? `Not${name}` : name], name), negated };
}

function principalsOf(statement: Fields): string[] {
  if ("NotPrincipal" in statement) throw notImplemented("NotPrincipal in a policy");
  if (statement.Principal === "*") return ["*"];
  const { AWS, ...others } = fieldsOf(statement.Principal, "field Principal");
  for (const kind of Object.keys(others)) throw notImplemented(`a ${kind} principal in a policy`);
  const principals = textsOf(AWS, "Principal");
  const valid = /^(\*|\d{12}|arn:aws:iam::\d{12}:(root|(user|role)\/[^*?]+))$/;
  return principals.every((text) => valid.test(text)) ? principals : malformed("Invalid principal in policy");
}

function conditionsOf(block: unknown): Condition[] {
  return Object.entries(fieldsOf(block, "field Condition")).flatMap(([operator, keys]) =>
    Object.entries(fieldsOf(keys, `condition ${operator}`)).map(([key, values]) => {
      const condition = conditionOf(operator, key, textsOf(values, key));
      if (!condition) throw notImplemented(`the policy condition ${operator} on ${key}`);
      return condition;
    }),
  );
}

function statementOf(value: unknown, bucket: string): Statement {
  const statement = fieldsOf(value, "statement", STATEMENT_FIELDS);
  const { Effect: effect, Condition = {} } = statement;
  if (effect !== "Allow" && effect !== "Deny") malformed("Missing or invalid field Effect");
  const principals = principalsOf(statement);
  const actions = patternsOf(statement, "Action");
  actions.patterns = actions.patterns.map((action) => action.toLowerCase());
  if (!actions.patterns.every((action) => /^(\*|s3:[a-z*?]+)$/.test(action))) malformed("Policy has invalid action");
  const resources = patternsOf(statement, "Resource");
  const inBucket = (arn: string): boolean =>
    arn.startsWith(ARN_PREFIX) && matchesWildcard(arn.replace(/\/.*/s, ""), ARN_PREFIX + bucket);
  if (!resources.patterns.every(inBucket)) malformed("Policy has invalid resource");
  return { effect, principals, actions, resources, conditions: conditionsOf(Condition) };
}

/** Throws unless every part of the policy can be evaluated. */
export function parsePolicy(text: string, bucket: string): Statement[] {
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch {
    malformed("Policies must be valid JSON and the first byte must be '{'");
  }
  const { Version = "2008-10-17", Statement = [] } = fieldsOf(document, "policy", ["Version", "Id", "Statement"]);
  if (Version !== "2012-10-17" && Version !== "2008-10-17") malformed("The policy must contain a valid version string");
  const statements = [Statement].flat().map((statement) => statementOf(statement, bucket));
  return statements.length > 0 ? statements : malformed("Missing required field Statement");
}
