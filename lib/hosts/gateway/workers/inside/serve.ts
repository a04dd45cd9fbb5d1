// A thread's program. It is bundled with the function, so that the core knows the code's fingerprint.
import { parentPort, workerData } from "node:worker_threads";
import { assertTransform } from "../../../../transform/define-transform.ts";
import type { AnyTransform } from "../../../../transform/transform.ts";
import { settingsByHandler } from "../../../shared/handler-settings.ts";
import type { GatewayRequest } from "../../backend.ts";
import type { FromThread, ThreadSetup, ToThread } from "../messages.ts";
import { Outbox } from "../outbox.ts";
import { Vitals } from "../vitals.ts";
import { answerer } from "./answer.ts";
import { BorrowedCredentials } from "./credentials.ts";
import { startHeartbeat } from "./heartbeat.ts";
import { takeBack } from "./parcels.ts";
import { Reply } from "./reply.ts";
import { threadSettings } from "./settings.ts";

/** If the transform came from a handler that `objectLambda` made, that handler's settings hold here too. */
export function serveInThread(transform: AnyTransform, objectLambdaHandler: object = {}): void {
  if (!parentPort) throw new Error("This bundle runs only under refract serve.");
  assertTransform(transform);
  const outbox = new Outbox<FromThread>(parentPort);
  const setup: ThreadSetup = workerData.setup;
  const vitals = new Vitals(workerData.vitals);
  const credentials = new BorrowedCredentials(() => outbox.send({ type: "credentials" }));
  const settings = threadSettings(setup, settingsByHandler.get(objectLambdaHandler) ?? {});
  const answer = answerer(transform, settings, setup, { ...setup.store, credentials: () => credentials.get() });
  const replies = new Map<number, Reply>();
  let closing = false;

  function exitIfDone(): void {
    if (!closing || replies.size > 0) return;
    outbox.flush();
    process.exit(0);
  }

  async function serve(ticket: number, request: GatewayRequest): Promise<void> {
    if (!vitals.begin(ticket)) return;
    const reply = new Reply(outbox, ticket);
    replies.set(ticket, reply);
    await answer(request, reply).catch((error) => reply.fail(error));
    replies.delete(ticket);
    exitIfDone();
  }

  function receive(message: ToThread): void {
    vitals.beat();
    if (message.type === "credit") takeBack(message.emptied);
    if (message.type === "request") void serve(message.ticket, message.request);
    else if (message.type === "credit") replies.get(message.ticket)?.credit(message.bytes);
    else if (message.type === "cancel") replies.get(message.ticket)?.cancel();
    else if (message.type === "credentials") credentials.receive(message.credentials);
    else closing = true;
    exitIfDone();
  }

  parentPort.on("message", (batch: ToThread[]) => batch.forEach(receive));
  startHeartbeat(vitals, setup.memoryMiB);
  outbox.send({ type: "ready" });
}
