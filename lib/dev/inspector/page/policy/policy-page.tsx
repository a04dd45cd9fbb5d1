// Who sees what under an access point's policy, beside what a scan of its bucket finds.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Findings, PolicyMatrix, State } from "../../api.ts";
import { select, useSelection } from "../data/selection.ts";
import { useAnswer } from "../data/use-answer.ts";
import { Choice } from "../parts/fields.tsx";
import { Icon } from "../parts/icon.tsx";
import { Empty, Failure } from "../parts/messages.tsx";
import { Grid, TableMatrix } from "./table-matrix.tsx";

function Roles({ matrix: { roles, withoutRole } }: { matrix: PolicyMatrix }): VNode {
  return (
    <Grid title="Roles" head={["Role", "When", "Users"]}>
      {roles.map(({ name, when, users }) => (
        <tr key={name}>
          <th scope="row">{name}</th>
          <td>{when}</td>
          <td>{users.join(", ")}</td>
        </tr>
      ))}
      {withoutRole.length > 0 && (
        <tr>
          <th scope="row">No role</th>
          <td>Gets 403</td>
          <td>{withoutRole.join(", ")}</td>
        </tr>
      )}
    </Grid>
  );
}

function Undeclared({ table }: { table: Findings["tables"][number] }): VNode {
  const note = `No policy serves these files. Read ${table.filesRead} of ${table.files}.`;
  return (
    <Grid title={table.key} note={note} head={["Field", "Scan", "Why"]}>
      {table.fields.map(({ path, verdict, reason }) => (
        <tr key={path}>
          <th scope="row">{path}</th>
          <td>{verdict}</td>
          <td class="muted">{reason}</td>
        </tr>
      ))}
    </Grid>
  );
}

export function PolicyPage({ state }: { state: State }): VNode {
  const { accessPoint } = useSelection(state);
  const [scans, setScans] = useState(0);
  const chosen = state.accessPoints.find(({ name }) => name === accessPoint);
  const asked = chosen && { accessPoint };
  const revision = `${JSON.stringify(chosen?.build)} ${scans}`;
  const policies = useAnswer("GET policies", asked, revision, state.configAppliedAt);
  const roles = useAnswer("GET roles", asked, revision, state.configAppliedAt).value?.roles ?? [];
  const matrices = policies.value?.policies ?? [];
  const findings = useAnswer("GET findings", matrices.length > 0 ? asked : undefined, revision, state.configAppliedAt);
  const scanned = findings.value?.tables ?? [];
  const problems = scanned.flatMap(({ fields }) => fields).filter(({ problem }) => problem).length;
  const summary = problems === 1 ? "1 field needs a decision." : `${problems || "No"} fields need a decision.`;
  const warning = findings.value?.unread.length ? " Some files were not read." : "";
  const choose = (name: string): void =>
    select({
      accessPoint: name,
      bucket: state.accessPoints.find((one) => one.name === name)?.bucket,
      key: "",
      prefix: "",
    });
  const buildError =
    chosen?.build.status === "failed" ? { code: "The function did not build", message: chosen.build.error } : undefined;
  const problem = buildError ?? policies.problem ?? findings.problem;

  return (
    <main class="policy">
      <div class="toolbar">
        <div class="title">
          <h2>Who sees what</h2>
          <p class="muted" role="status">
            {findings.loading
              ? `Scanning ${chosen?.bucket}…`
              : findings.value && `${summary}${warning} A cell opens that role's view of a file.`}
          </p>
        </div>
        <Choice
          label="Access point"
          value={accessPoint}
          options={state.accessPoints.map(({ name }) => name)}
          onChange={choose}
        />
        <button type="button" onClick={() => setScans(scans + 1)}>
          <Icon name="refresh" /> Scan again
        </button>
      </div>
      {problem && <Failure problem={problem} />}
      {!problem && !policies.loading && matrices.length === 0 && (
        <Empty title="This access point has no policy">
          refract scan --draft writes one from what its bucket holds.
        </Empty>
      )}
      {matrices.flatMap((matrix, at) => [
        <Roles key={at} matrix={matrix} />,
        ...matrix.tables.map((table) => (
          <TableMatrix
            key={`${at} ${table.name}`}
            table={table}
            roles={matrix.roles}
            callers={roles}
            scanned={scanned.filter(({ declaredAs }) => declaredAs === table.name)}
          />
        )),
      ])}
      {scanned.map((table) => table.declaredAs === undefined && <Undeclared key={table.key} table={table} />)}
      {findings.value && findings.value.unread.length > 0 && (
        <Grid title="Not read" head={["Key", "Why"]}>
          {findings.value.unread.map(({ key, reason }) => (
            <tr key={key + reason}>
              <th scope="row">{key}</th>
              <td class="muted">{reason}</td>
            </tr>
          ))}
        </Grid>
      )}
    </main>
  );
}
