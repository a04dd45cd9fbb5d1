import type { ServerResponse } from "node:http";
import { setTimeout } from "node:timers/promises";
import type { Activity } from "./activity.ts";
import type { LiveEvent, RequestRecord, State } from "./api.ts";

const GATHER_MS = 50;

/** Nothing is queued for a slow reader: once it can take more, it gets whatever differs from what it has seen. */
export function streamEvents(response: ServerResponse, activity: Activity, state: () => Promise<State>): Promise<void> {
  const seenRequests = new WeakMap<RequestRecord, number>();
  const seenBuilds = new Map(activity.builds);
  const send = (event: LiveEvent): void => void response.write(`data: ${JSON.stringify(event)}\n\n`);
  let wake = (): void => {};
  let isBehind = true;
  const notice = (): void => {
    isBehind = true;
    wake();
  };

  async function catchUp(): Promise<void> {
    for (const [accessPoint, build] of activity.builds) {
      if (seenBuilds.get(accessPoint) === build) continue;
      seenBuilds.set(accessPoint, build);
      send({ type: "state", state: await state() });
      send({ type: "build", accessPoint, build });
    }
    for (const [request, changes] of activity.requests) {
      if (response.writableNeedDrain) return;
      if (seenRequests.get(request) === changes) continue;
      seenRequests.set(request, changes);
      send({ type: "request", request });
    }
  }

  async function follow(): Promise<void> {
    const first = await state();
    response.writeHead(200, { "content-type": "text/event-stream" });
    send({ type: "state", state: first });
    while (!response.destroyed) {
      if (!isBehind)
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      isBehind = false;
      if (!response.writableNeedDrain) await catchUp();
      await setTimeout(GATHER_MS);
    }
  }

  response.on("drain", notice).on("close", notice);
  activity.listeners.add(notice);
  return follow().finally(() => activity.listeners.delete(notice));
}
