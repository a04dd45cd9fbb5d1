import * as z from "zod/mini";
import { parseOptions } from "../../transform/options.ts";
import { invalidPayload, payloadSettings } from "../../transform/payload.ts";
import type { RequestInfo } from "../../transform/transform.ts";
import { awsPolicy } from "./aws-payload.ts";
import { ownTypesOf, type PiiOptions } from "./options.ts";
import { mergePolicies, policyShape, type RedactionPolicy, replacementShape } from "./policy.ts";

/** What the payload and the user's `decide` change of the options. */
export type PiiVariant = RedactionPolicy | "exempt";

export function policyDecider(
  owner: string,
  options: PiiOptions<unknown>,
): (request: RequestInfo) => Promise<PiiVariant> {
  const ownTypes = ownTypesOf(options);
  const schema = z.strictObject({ ...policyShape(ownTypes), ...replacementShape(ownTypes) });

  function fromPayload(payload: string): RedactionPolicy {
    const settings = payloadSettings(payload);
    if (Object.keys(settings).length === 0) return {};
    try {
      return mergePolicies(awsPolicy(settings), parseOptions("pii", schema, settings.pii ?? {}));
    } catch (error) {
      throw invalidPayload(`${(error as Error).message}.`);
    }
  }

  return async (request) => {
    const base = fromPayload(request.payload);
    const decision = await options.decide?.(request);
    if (decision === "exempt") return decision;
    return decision === undefined ? base : mergePolicies(base, parseOptions(`${owner}'s decide`, schema, decision));
  };
}
