import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { AccessPointState, State } from "../api.ts";
import { Comparison } from "./compare/comparison.tsx";
import { compareHeaders, HeaderTable, objectHeaders } from "./compare/headers.tsx";
import { select, showsOutputKeys, useSelection } from "./data/selection.ts";
import { useAnswer } from "./data/use-answer.ts";
import type { Live } from "./data/use-live.ts";
import { Annotations } from "./objects/annotations.tsx";
import { Browser } from "./objects/browser.tsx";
import { Empty, Failure } from "./parts/messages.tsx";
import { type Tab, Tabs } from "./parts/tabs.tsx";
import { Requests } from "./requests/requests.tsx";
import { Toolbar } from "./toolbar.tsx";

function BuildErrors({ accessPoints }: { accessPoints: AccessPointState[] }): VNode {
  return (
    <div class="build-errors">
      {accessPoints.map(
        ({ name, function: file, build }) =>
          build.status === "failed" && (
            <Failure key={name} problem={{ code: `${name} did not build`, message: `Fix ${file} and save it.` }}>
              <pre>{build.error}</pre>
            </Failure>
          ),
      )}
    </div>
  );
}

export function Workspace({ live, state }: { live: Live; state: State }): VNode {
  const selection = useSelection(state);
  const { bucket, key, accessPoint, caller, query } = selection;
  const [changes, setChanges] = useState(0);
  const refresh = (): void => setChanges((count) => count + 1);
  const revision = `${live.connections}.${changes}`;
  const built = `${revision}.${live.builds.get(accessPoint)}`;

  const isOutputKey = key !== "" && showsOutputKeys(selection);
  const lookedUp = useAnswer("GET stored-key", isOutputKey ? { bucket, key } : undefined, revision);
  const storedKey = isOutputKey ? lookedUp.value?.key : key;
  const object = storedKey ? { bucket, key: storedKey } : undefined;
  const read = key && accessPoint ? { accessPoint, key, caller, query } : undefined;
  const source = useAnswer("GET source", object, revision);
  const output = useAnswer("GET output", read, built);
  const annotations = useAnswer("GET annotations", object, revision);
  const buckets = useAnswer("GET state", {}, revision).value?.buckets ?? state.buckets;
  const headers = compareHeaders(objectHeaders(source.value), objectHeaders(output.value));
  const request = live.requests.find(({ id }) => id === output.value?.requestId);

  const tabs: Tab[] = [
    {
      id: "requests",
      title: "Requests",
      count: live.requests.length,
      panel: <Requests requests={live.requests} shownId={output.value?.requestId} />,
    },
    {
      id: "headers",
      title: "Headers",
      count: headers.filter(({ change }) => change).length,
      panel: <HeaderTable rows={headers} />,
    },
    {
      id: "annotations",
      title: "Annotations",
      count: annotations.value?.annotations.length,
      panel: object ? (
        <Annotations key={`${bucket}/${key}`} object={object} answer={annotations} onChange={refresh} />
      ) : (
        <Empty title="No object chosen">Choose an object to edit its annotations.</Empty>
      ),
    },
  ];
  return (
    <div class="workspace">
      <button type="button" class="skip" onClick={() => document.querySelector("main")?.focus()}>
        Skip the list of objects
      </button>
      <Browser
        buckets={buckets}
        selection={selection}
        revision={showsOutputKeys(selection) ? built : revision}
        onChange={refresh}
      />
      <main tabIndex={-1}>
        <Toolbar state={state} selection={selection} storedKey={storedKey} onRefresh={refresh} />
        <BuildErrors accessPoints={state.accessPoints} />
        {key ? (
          <Comparison source={source} output={read && output} thrown={request?.thrown} />
        ) : (
          <Empty title="See what your function does to an object">
            Choose one from the list, or drop a file anywhere on this page. Its source and output appear side by side.
          </Empty>
        )}
        <Tabs label="Details" tabs={tabs} chosen={selection.tab} onChoose={(tab) => select({ tab })} />
      </main>
    </div>
  );
}
