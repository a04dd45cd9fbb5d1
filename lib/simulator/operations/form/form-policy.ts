import * as z from "zod/mini";
import { S3Error } from "../../../s3/error.ts";

const NEEDS_NO_CONDITION = /^(policy|signature|awsaccesskeyid|x-amz-signature|x-ignore-.*)$/;

const Size = z.union([z.int().check(z.gte(0)), z.string().check(z.regex(/^\d+$/))]);
const Policy = z.strictObject({
  expiration: z.iso.datetime(),
  conditions: z.array(
    z.union([
      z.record(z.string(), z.string()).check(z.refine((pair) => Object.keys(pair).length === 1)),
      z.tuple([z.string().check(z.regex(/^(eq|starts-with)$/i)), z.string(), z.string()]),
      z.tuple([z.string().check(z.regex(/^content-length-range$/i)), Size, Size]),
    ]),
  ),
});

export interface SizeRange {
  min: number;
  max: number;
}

function parsePolicy(base64: string): z.infer<typeof Policy> {
  try {
    // A policy may escape a dollar sign, which JSON may not.
    const json = Buffer.from(base64, "base64")
      .toString()
      .replace(/\\./g, (pair) => (pair === "\\$" ? "$" : pair));
    return Policy.parse(JSON.parse(json));
  } catch {
    throw new S3Error(
      "InvalidPolicyDocument",
      "Invalid Policy: it must be Base64-encoded JSON with an ISO 8601 expiration and a list of valid conditions.",
    );
  }
}

function denied(reason: string): S3Error {
  return new S3Error("AccessDenied", `Invalid according to Policy: ${reason}`);
}

function holds(operator: string, name: string, value: string, expected: string): boolean {
  if (operator === "eq") return value === expected;
  return (name === "content-type" ? value.split(",") : [value]).every((item) => item.trimStart().startsWith(expected));
}

/** Throws unless the form's policy, if it has one, allows and covers each field. Gives the sizes that it allows. */
export function checkFormPolicy(fields: ReadonlyMap<string, string>): SizeRange {
  const range = { min: 0, max: Number.POSITIVE_INFINITY };
  const policy = fields.get("policy");
  if (policy === undefined) return range;
  const { expiration, conditions } = parsePolicy(policy);
  if (Date.parse(expiration) < Date.now()) throw denied("Policy expired.");

  const uncovered = new Set([...fields.keys()].filter((name) => !NEEDS_NO_CONDITION.test(name)));
  const tests = conditions.flatMap((condition): (string | number)[][] =>
    Array.isArray(condition)
      ? [condition]
      : Object.entries(condition).map(([name, value]) => ["eq", `$${name}`, value]),
  );
  for (const test of tests) {
    const [operator = "", subject = ""] = test.map((term) => String(term).toLowerCase());
    if (operator === "content-length-range") {
      range.min = Math.max(range.min, Number(subject));
      range.max = Math.min(range.max, Number(test[2]));
      continue;
    }
    const name = subject.slice(1);
    if (!subject.startsWith("$") || !holds(operator, name, fields.get(name) ?? "", String(test[2])))
      throw denied(`Policy Condition failed: ${JSON.stringify(test)}`);
    uncovered.delete(name);
  }
  if (uncovered.size > 0) throw denied(`Extra input fields: ${[...uncovered].join(", ")}`);
  return range;
}
