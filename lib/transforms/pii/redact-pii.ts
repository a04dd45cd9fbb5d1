// Finds personal data and replaces it. `examiner.ts` turns the options into rules, and `plan.ts` applies those to the
// values of any format. `field-names/` and `columns/` say what a field holds, `search/` searches the other values with
// the detectors in `built-in/` and `comprehend/`, and `replacement.ts` makes what stands in for a match.
import * as z from "zod/mini";
import { withDescriptor } from "../../api/descriptor.ts";
import type { Context, Input, Json, Output, Transform } from "../../api/transform.ts";
import { formatNeeds } from "../formats/edit.ts";
import { refuseTableMetadata } from "../formats/table-metadata.ts";
import { type PiiVariant, policyDecider } from "./decide-policy.ts";
import { Examiner } from "./examiner.ts";
import { editHeaders } from "./headers.ts";
import { editCounting, requireFields } from "./missing-fields.ts";
import { checkOptions, functionSchema, ownTypesOf, type PiiOptions } from "./options.ts";
import { mergePolicies, type RedactionPolicy, replacementShape } from "./policy.ts";
import { keyedDigest, type Replacement, replacer } from "./replacement.ts";

export interface RedactPiiOptions extends PiiOptions<RedactionPolicy>, RedactionPolicy<Replacement> {
  /** The secret behind `"pseudonym"`, of 16 characters or more. Whoever has it can test guesses against tokens. */
  pseudonymKey?: string | undefined;
}

/** Replaces PII in text, JSON, CSV, TSV, XML and Parquet, and in user metadata. All else stays byte for byte. */
export function redactPii(options: RedactPiiOptions = {}): Transform<PiiVariant> {
  checkOptions("redactPii", options, {
    ...replacementShape(ownTypesOf(options), functionSchema()),
    pseudonymKey: z.optional(z.string().check(z.minLength(16))),
  });
  const { mask, replace, pseudonymKey } = options;
  // Made once now, so that a missing key shows when the function is built.
  replacer(options, pseudonymKey);
  const examiner = new Examiner(options);

  const transform: Transform<PiiVariant> = {
    name: "redactPii",
    settings: {
      examiner: examiner.settings,
      mask,
      // Functions drop out here. They are code, which the bundle's hash covers.
      replace: JSON.stringify(replace) as Json,
      key: pseudonymKey && keyedDigest(pseudonymKey, "settings"),
    },
    deterministic: examiner.deterministic,
    reads: options.reads,
    decide: policyDecider("redactPii", options),
    async open(input: Input, context: Context<PiiVariant>): Promise<Output> {
      if (context.variant === "exempt") return input;
      await refuseTableMetadata(input);
      const policy = mergePolicies<RedactionPolicy<Replacement>>(options, context.variant);
      const rules = await examiner.rules(policy, context, replacer(policy, pseudonymKey));
      const editing = await examiner.open(input, context.signal);
      if (!editing) {
        return { ...input, headers: await editHeaders(input.headers, rules) };
      }
      if (options.requireFields) await requireFields(editing, rules);
      const headers = await editHeaders({ ...input.headers, contentEncoding: undefined }, rules);
      return { headers, body: () => editCounting(editing, rules, context.count) };
    },
  };
  return withDescriptor(transform, { needs: [...examiner.needs, ...formatNeeds(options.format)] });
}
