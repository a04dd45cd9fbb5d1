import { Worker } from "node:worker_threads";
import { logFailure } from "../../../core/log.ts";
import { outOfTime } from "../../../core/scope.ts";
import { S3Error } from "../../../s3/error.ts";
import type { Credentials } from "../../../s3/sigv4.ts";
import type { RequestRecord } from "../../request-log.ts";
import { Heartbeat, heapBackstopMiB, overMemoryLimit, SilentGrowth } from "./heartbeat.ts";
import { type BackgroundNews, type FromThread, Outbox, type ThreadSetup, type ToThread } from "./protocol.ts";
import type { ThreadCall } from "./thread-call.ts";

/** A thread reports a missed deadline itself, unless it is too busy to. */
const DEADLINE_GRACE_MS = 500;
const CLOSE_PATIENCE_MS = 3000;

export interface ThreadPlan {
  bundlePath: string;
  environment: Record<string, string>;
  setup: ThreadSetup;
  credentials(): Promise<Credentials>;
  /** Told of each run that ends in the background. */
  log(record: RequestRecord): void;
}

export interface ThreadEvents {
  ready(): void;
  /** `unbegun` calls can still go to another thread. The others have failed. */
  stopped(cause: unknown, unbegun: ThreadCall[]): void;
}

/** One worker thread, from the front. */
export class Thread {
  state: "loading" | "ready" | "stopped" = "loading";
  /** How many looks in a row found no new heartbeat. */
  missedBeats: number = 0;
  idleTicks: number = 0;
  readonly #calls = new Map<number, ThreadCall>();
  /** The key of each run that goes on in the background. */
  readonly backgroundKeys: string[] = [];
  readonly #heartbeat = new Heartbeat();
  readonly #growth = new SilentGrowth();
  readonly #worker: Worker;
  readonly #outbox: Outbox<ToThread>;
  readonly #plan: ThreadPlan;
  readonly #events: ThreadEvents;
  readonly #exited: Promise<unknown>;
  #lastTicket = 0;
  #beats = 0n;

  constructor(plan: ThreadPlan, events: ThreadEvents) {
    this.#plan = plan;
    this.#events = events;
    this.#worker = new Worker(plan.bundlePath, {
      env: plan.environment,
      execArgv: ["--enable-source-maps"],
      workerData: { setup: plan.setup, heartbeat: this.#heartbeat.memory },
      resourceLimits: { maxOldGenerationSizeMb: heapBackstopMiB(plan.setup.memoryMiB) },
    });
    this.#outbox = new Outbox(this.#worker);
    this.#worker.on("message", (batch) => {
      // A function's own code may post anything.
      if (Array.isArray(batch)) for (const message of batch) this.#receive(message);
    });
    this.#worker.on("error", (error) => this.stop(error)).on("messageerror", (error) => this.stop(error));
    this.#worker.on("exit", (status) => this.stop(new Error(`The function exited with status ${status}.`)));
    this.#exited = new Promise((resolve) => this.#worker.once("exit", resolve));
  }

  get load(): number {
    return this.#calls.size + this.backgroundKeys.length;
  }

  holds(key: string): boolean {
    for (const call of this.#calls.values()) if (call.request.key === key) return true;
    return this.backgroundKeys.includes(key);
  }

  take(call: ThreadCall): void {
    const ticket = ++this.#lastTicket;
    this.#calls.set(ticket, call);
    this.idleTicks = 0;
    call.channel = {
      credit: (bytes, emptied) =>
        this.#calls.has(ticket) && this.#outbox.send({ type: "credit", ticket, bytes, emptied }, emptied),
      hangUp: () => this.#calls.delete(ticket) && this.#outbox.send({ type: "cancel", ticket }),
    };
    this.#outbox.queue({ type: "request", ticket, request: call.request });
  }

  /** Call at a steady pace. Looks are counted, not time, so that a paused process is not taken for a spinning one. */
  tick(): void {
    const { beats } = this.#heartbeat;
    this.missedBeats = beats === this.#beats ? this.missedBeats + 1 : 0;
    this.idleTicks = this.load === 0 ? this.idleTicks + 1 : 0;
    this.#beats = beats;
    const overdue = Date.now() - DEADLINE_GRACE_MS;
    for (const call of this.#calls.values()) if (call.request.deadline < overdue) call.fail(outOfTime());
    const { memoryMiB } = this.#plan.setup;
    if (this.state === "ready" && this.#growth.exceeds(memoryMiB, this.missedBeats))
      this.stop(overMemoryLimit(memoryMiB));
  }

  /** Takes back the calls that the thread has not begun, and now never will. */
  withdraw(): ThreadCall[] {
    const lastBegun = this.#heartbeat.withdrawUpTo(this.#lastTicket);
    const unbegun = [...this.#calls].filter(([ticket]) => ticket > lastBegun);
    for (const [ticket] of unbegun) this.#calls.delete(ticket);
    return unbegun.map(([, call]) => call);
  }

  stop(cause: unknown): void {
    if (this.state === "stopped") return;
    this.state = "stopped";
    void this.#worker.terminate();
    const unbegun = this.withdraw();
    const error = new S3Error("InternalError", "The function stopped before it had answered. The log has the details.");
    for (const call of this.#calls.values()) call.fail(error);
    this.#events.stopped(cause, unbegun);
  }

  /** Lets it finish what outlasts a response, such as storing an output. */
  async close(): Promise<void> {
    this.#outbox.send({ type: "close" });
    const timer = setTimeout(() => this.stop(undefined), CLOSE_PATIENCE_MS);
    await this.#exited;
    clearTimeout(timer);
  }

  #receive(message: FromThread): void {
    if (this.state === "stopped") return;
    if (message?.type === "credentials") void this.#sendCredentials();
    else if (message?.type === "background") this.#noteBackground(message);
    else if (message?.type === "ready") {
      this.state = "ready";
      this.missedBeats = 0;
      this.#events.ready();
    } else {
      const call = this.#calls.get(message?.ticket);
      if (call && message.type !== "head" && message.type !== "chunk") this.#calls.delete(message.ticket);
      call?.receive(message);
    }
  }

  #noteBackground({ key, record }: BackgroundNews): void {
    if (!record) return void this.backgroundKeys.push(key);
    this.backgroundKeys.splice(this.backgroundKeys.indexOf(key), 1);
    this.#plan.log(record);
  }

  async #sendCredentials(): Promise<void> {
    const credentials = await this.#plan.credentials().catch((error) => void logFailure(error));
    this.#outbox.send({ type: "credentials", credentials });
  }
}
