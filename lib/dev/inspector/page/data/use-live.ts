import { useEffect, useState } from "preact/hooks";
import type { LiveEvent, RequestRecord, State } from "../../api.ts";
import { ApiError, readEvents } from "./client.ts";

const RETRY_MILLISECONDS = 1000;
const POLL_MILLISECONDS = 300;
const MAX_REQUESTS = 200;

export interface Live {
  connection: "connecting" | "live" | "lost" | "locked";
  /** Counts connections: after a restart, anything may have changed. */
  connections: number;
  state?: State;
  /** Newest first. */
  requests: RequestRecord[];
  /** When each access point was last rebuilt. */
  builds: ReadonlyMap<string, number>;
}

/** Notes when each function was rebuilt. A first build is left out, since the request that caused it shows its output. */
function rebuilds({ state, builds }: Live, next: State): Live["builds"] {
  const times = new Map(builds);
  for (const { name, build } of next.accessPoints) {
    const before = state?.accessPoints.find((accessPoint) => accessPoint.name === name)?.build;
    if (before && "at" in before && "at" in build && build.at !== before.at) times.set(name, build.at);
  }
  return times;
}

function apply(live: Live, event: LiveEvent): Live {
  switch (event.type) {
    case "state":
      if (live.connection === "live") return { ...live, state: event.state, builds: rebuilds(live, event.state) };
      return { ...live, state: event.state, connection: "live", connections: live.connections + 1, requests: [] };
    case "pause":
      return live;
    case "request": {
      const requests = [event.request, ...live.requests.filter(({ id }) => id !== event.request.id)];
      return { ...live, requests: requests.sort((a, b) => b.startedAt - a.startedAt).slice(0, MAX_REQUESTS) };
    }
  }
}

/**
 * Follows the server, and reconnects. A locked page tries too, since the config may lose its users. A new `attempt`
 * starts over.
 */
export function useLive(attempt: number): Live {
  const [live, setLive] = useState<Live>({ connection: "connecting", connections: 0, requests: [], builds: new Map() });
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    async function follow(since?: string): Promise<void> {
      let pausedAt: string | undefined;
      let wasOpen = false;
      function take(event: LiveEvent): void {
        wasOpen = true;
        if (event.type === "pause") pausedAt = event.since;
        setLive((old) => apply(old, event));
      }
      const locked = await readEvents(since, signal, take).then(
        () => false,
        (error) => error instanceof ApiError && error.status === 401,
      );
      if (signal.aborted) return;
      if (pausedAt) return void setTimeout(() => follow(pausedAt), POLL_MILLISECONDS);
      // A stream that was open is tried again at once: the server ends it when the config starts to need a token.
      if (wasOpen) {
        setLive((old) => ({ ...old, connection: "connecting" }));
        return follow();
      }
      setLive((old) => ({ ...old, connection: locked ? "locked" : "lost" }));
      setTimeout(() => follow(), RETRY_MILLISECONDS);
    }
    setLive((old) => ({ ...old, connection: "connecting" }));
    void follow();
    return () => controller.abort();
  }, [attempt]);
  return live;
}
