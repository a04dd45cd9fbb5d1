import type { VNode } from "preact";
import type { AccessPointState, State } from "../api.ts";
import { accessPointsOver, type Selection, select } from "./data/selection.ts";
import { Choice, TextField } from "./parts/fields.tsx";
import { formatTime } from "./parts/format.ts";
import { Icon } from "./parts/icon.tsx";

interface Props {
  state: State;
  selection: Selection;
  storedKey: string | undefined;
  onRefresh: () => void;
}

function describe({ function: path, build }: AccessPointState): string {
  const file = path.replace(/^.*[\\/]/, "");
  if (build.status === "waiting") return file;
  return `${file} · ${build.status === "built" ? "built" : "failed to build"} at ${formatTime(build.at)}`;
}

export function Toolbar({ state, selection, storedKey, onRefresh }: Props): VNode {
  const accessPoints = accessPointsOver(state, selection.bucket);
  const chosen = accessPoints.find(({ name }) => name === selection.accessPoint);
  return (
    <div class="toolbar">
      <div class="title">
        <h2 title={selection.key}>{selection.key || "No object chosen"}</h2>
        <p class="muted" title={chosen?.function}>
          {chosen ? describe(chosen) : "No access point reads this bucket"}
          {storedKey && storedKey !== selection.key && ` · from ${storedKey}`}
        </p>
      </div>
      <Choice
        label="Access point"
        value={selection.accessPoint}
        options={accessPoints.map(({ name }) => name)}
        onChange={(accessPoint) => select({ accessPoint })}
      />
      {state.callers ? (
        <Choice
          label="Caller"
          value={selection.caller}
          options={state.callers}
          onChange={(caller) => select({ caller })}
        />
      ) : (
        <TextField label="Caller" value={selection.caller} onChange={(caller) => select({ caller })} />
      )}
      <TextField label="Query" value={selection.query} placeholder="a=1&b=2" onChange={(query) => select({ query })} />
      <button type="button" onClick={onRefresh}>
        <Icon name="refresh" /> Refresh
      </button>
    </div>
  );
}
