// A scan of an access point's bucket, as the policy page shows it.
import { withNamed } from "../../api/naming.ts";
import type { Caller, RequestInfo } from "../../api/transform.ts";
import { problemsAgainst } from "../../scan/against.ts";
import { type FileName, pathOf, type ScannedTable } from "../../scan/report.ts";
import { scan } from "../../scan/scan.ts";
import type { Store } from "../../scan/stores.ts";
import { withoutCompressionSuffix } from "../../transforms/decompress/labels.ts";
import { Access } from "../../transforms/policy/access.ts";
import type { CheckedPolicy } from "../../transforms/policy/options.ts";
import type { Findings, RoleCaller } from "./api.ts";
import { parseCaller } from "./made-up-caller.ts";

export interface Viewers {
  roles: readonly RoleCaller[];
  users: readonly Caller[];
  requestOf(caller: Caller): RequestInfo;
}

/** For each role, a file of the table that exists for it. A filter on a partition hides the others. */
function samplesOf(
  { examples }: ScannedTable,
  policies: readonly CheckedPolicy[],
  viewers: Viewers,
): Record<string, FileName> {
  const samples = policies.flatMap((policy) => {
    const access = new Access(policy);
    return policy.roles.flatMap((role) => {
      const name = viewers.roles.find((one) => one.role === role.name)?.caller;
      if (name === undefined) return [];
      const request = viewers.requestOf(viewers.users.find((user) => user.name === name) ?? parseCaller(name));
      function exists(file: FileName): boolean {
        const named = { ...file, name: withoutCompressionSuffix(file.member ?? file.key) };
        try {
          return Boolean(access.grant(role, withNamed({ ...request, ...file }, named)));
        } catch {
          return false;
        }
      }
      return [[role.name, examples.find(exists) ?? examples[0]]];
    });
  });
  return Object.fromEntries(samples);
}

export async function findingsIn(
  store: Store,
  policies: readonly CheckedPolicy[],
  viewers: Viewers,
): Promise<Findings> {
  const declared = policies.flatMap(({ tables }) => tables);
  const report = await scan(store, { declared });
  const problems = problemsAgainst(report, declared);
  return {
    tables: report.tables.map((table) => ({
      key: table.key,
      declaredAs: table.declaredAs,
      files: table.files,
      filesRead: table.sampled.files,
      samples: samplesOf(table, policies, viewers),
      fields: table.fields.map((field) => {
        const path = pathOf(field);
        const problem = problems.find((one) => one.key === table.key && one.path === path);
        return {
          path,
          verdict: field.verdict,
          reason: field.reason,
          problem: problem?.reason,
          isKept: problem?.problem === "pii",
        };
      }),
    })),
    unread: report.unread,
  };
}
