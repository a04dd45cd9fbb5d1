import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { type Live, useLive } from "./data/use-live.ts";
import { Icon } from "./parts/icon.tsx";
import { Empty } from "./parts/messages.tsx";
import { TokenPrompt } from "./token-prompt.tsx";
import { Workspace } from "./workspace.tsx";

const CONNECTION: Record<Live["connection"], string> = {
  connecting: "Connecting…",
  live: "Live",
  lost: "Disconnected. Waiting for refract dev…",
  locked: "Locked",
};

export function App(): VNode {
  const [attempt, setAttempt] = useState(0);
  const live = useLive(attempt);
  return (
    <>
      <header class="top">
        <h1>
          <Icon name="prism" /> Refract <span>Inspector</span>
        </h1>
        <p class={`connection ${live.connection}`} role="status">
          {CONNECTION[live.connection]}
        </p>
      </header>
      {live.connection === "locked" ? (
        <TokenPrompt onStored={() => setAttempt(attempt + 1)} />
      ) : live.state ? (
        <Workspace live={live} state={live.state} />
      ) : (
        <Empty title="Connecting to refract dev…" />
      )}
    </>
  );
}
