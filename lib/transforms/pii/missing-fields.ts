// A name in `fields` that an object lacks may be misspelt, or the object may be of another kind.
import type { Context } from "../../api/transform.ts";
import type { Bytes } from "../../bytes/bytes.ts";
import { S3Error } from "../../s3/error.ts";
import type { Rewriting } from "./rewriting.ts";
import type { Rules } from "./rules.ts";

function squeezed(name: string): string {
  return name
    .normalize("NFKD")
    .replace(/[^\p{L}\p{N}]/gu, "")
    .toLowerCase();
}

/** The rules, and the names in `fields` that they have not met yet. */
function watching(rules: Rules): { rules: Rules; missing: Set<string> } {
  const missing = new Set(Object.keys(rules.named ?? {}));
  const met = (path: readonly string[]): void => {
    if (missing.size === 0) return;
    const endings = path.slice(-16).map((_, index, names) => squeezed(names.slice(index).join("")));
    for (const name of missing) if (endings.includes(squeezed(name))) missing.delete(name);
  };
  return { rules: { ...rules, met }, missing };
}

/** As `rewrite`, and at the end counts each field that the object lacks. */
export async function* rewriteCounting(rewrite: Rewriting, given: Rules, count: Context["count"]): Bytes {
  const { rules, missing } = watching(given);
  yield* rewrite(rules);
  for (const name of missing) count(`missing field ${name}`);
}

/** Reads as far as it takes to meet every field, so that a refusal comes before any output. */
export async function requireFields(rewrite: Rewriting, given: Rules): Promise<void> {
  const { rules, missing } = watching({ ...given, detect: async () => [], replace: () => "-" });
  let isEmpty = true;
  for await (const _ of missing.size > 0 ? rewrite(rules) : []) {
    if (missing.size === 0) return;
    isEmpty = false;
  }
  if (isEmpty) return;
  const names = [...missing].map((name) => JSON.stringify(name)).join(", ");
  throw new S3Error("UnexpectedContent", `This object lacks ${names}, which fields names (requireFields).`, {
    permanent: true,
  });
}
