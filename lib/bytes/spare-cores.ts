// Runs pieces of one stream's work on helper threads, using the cores that the stream's own thread leaves free. A job
// is a pure function, so its result is the same on any thread. A helper gets its code as text, because the pools on npm
// start workers from files and a function's bundle is a single file.
import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { getEnvironmentData, setEnvironmentData, Worker } from "node:worker_threads";

/** One stream cannot keep more helpers busy than this, and each takes about 25 MiB. */
const MAX_HELPERS = 3;
const LAMBDA_MIB_PER_CORE = 1769;
/** One piece in progress, and one queued. */
const PIECES_PER_HELPER = 2;
const IDLE_MS = 2000;
/** A core is leased for a time, since a terminated thread cannot release it. */
const LEASE_SECONDS = 5;
const LEASES = "refract:spare-cores";

const SERVE_PIECES = `
  const { parentPort, workerData } = require("node:worker_threads");
  const run = job.prepare(workerData);
  parentPort.on("message", (piece) => parentPort.postMessage(run(piece)));
  parentPort.postMessage(undefined);`;

export interface Job<Piece, Result> {
  /** From scripts/generate/helper-scripts.mjs. Its module's `prepare(data)` gives a function that equals `run`. */
  script: string;
  data?: unknown;
  run(piece: Piece): Result;
  /** How much runs on the calling thread before a helper starts. Shorter streams would not repay its start-up. */
  sizeBeforeHelp: number;
}

/** For each spare core, the second at which its lease ends. Threads that start after a call share this budget. */
export function coreLeases(): Int32Array {
  if (!getEnvironmentData(LEASES)) {
    const granted = Math.ceil(Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE) / LAMBDA_MIB_PER_CORE) || Infinity;
    const spare = Math.min(availableParallelism() - 1, granted - 1, MAX_HELPERS);
    setEnvironmentData(LEASES, new Int32Array(new SharedArrayBuffer(4 * spare)));
  }
  return getEnvironmentData(LEASES) as Int32Array;
}

function seconds(): number {
  return Math.ceil(process.uptime());
}

function leaseCore(): number | undefined {
  const leases = coreLeases();
  return [...leases.keys()].find((core) => {
    const end = Atomics.load(leases, core);
    return end < seconds() && Atomics.compareExchange(leases, core, end, seconds() + LEASE_SECONDS) === end;
  });
}

class Helper<Piece, Result> {
  state: "starting" | "ready" | "stopped" | "failed" = "starting";
  readonly #job: Job<Piece, Result>;
  readonly #core: number;
  readonly #worker: Worker;
  readonly #queue: { resolve(result: Result): void; reject(): void }[] = [];
  readonly #idle: NodeJS.Timeout = setTimeout(() => this.#stopIfIdle(), IDLE_MS).unref();

  constructor(job: Job<Piece, Result>, core: number) {
    this.#job = job;
    this.#core = core;
    this.#worker = new Worker(job.script + SERVE_PIECES, {
      eval: true,
      workerData: job.data,
      env: {},
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 12 },
    });
    this.#worker.on("message", (result) => this.#receive(result));
    this.#worker.on("error", () => this.#stop(this.state === "starting" ? "failed" : "stopped"));
    this.#worker.unref();
  }

  get hasRoom(): boolean {
    return this.state === "ready" && this.#queue.length < PIECES_PER_HELPER;
  }

  /** Sends a piece to the helper. If that fails, reruns it on this thread, so that an error keeps its class. */
  take(piece: Piece): Promise<Result> {
    Atomics.store(coreLeases(), this.#core, seconds() + LEASE_SECONDS);
    this.#worker.ref();
    this.#worker.postMessage(piece);
    return new Promise<Result>((resolve, reject) => this.#queue.push({ resolve, reject })).catch(() =>
      this.#job.run(piece),
    );
  }

  #receive(result: Result): void {
    if (this.state === "starting") this.state = "ready";
    else this.#queue.shift()?.resolve(result);
    if (this.#queue.length === 0) this.#worker.unref();
    this.#idle.refresh();
  }

  #stopIfIdle(): void {
    if (this.state === "ready" && this.#queue.length === 0) this.#stop("stopped");
  }

  #stop(state: "stopped" | "failed"): void {
    this.state = state;
    void this.#worker.terminate();
    Atomics.store(coreLeases(), this.#core, 0);
    for (const { reject } of this.#queue.splice(0)) reject();
  }
}

export class Helpers<Piece, Result> {
  readonly #job: Job<Piece, Result>;
  #helpers: Helper<Piece, Result>[] = [];
  #declined = 0;

  constructor(job: Job<Piece, Result>) {
    this.#job = job;
  }

  /**
   * Gives a piece to a helper. Returns `undefined` if none has room, and the caller then runs the piece itself.
   * `size` is in the unit of the job's `sizeBeforeHelp`.
   */
  offer(makePiece: () => Piece, size: number = 1): Promise<Result> | undefined {
    const helper = this.#helpers.find(({ hasRoom }) => hasRoom);
    if (helper) return helper.take(makePiece());
    this.#declined += size;
    if (this.#declined >= this.#job.sizeBeforeHelp) this.#startHelper();
    return undefined;
  }

  /** Starts a helper if a core is free, unless another is still starting or has failed to start. */
  #startHelper(): void {
    this.#declined = 0;
    this.#helpers = this.#helpers.filter(({ state }) => state !== "stopped");
    const core = this.#helpers.every(({ state }) => state === "ready") ? leaseCore() : undefined;
    try {
      if (core !== undefined) this.#helpers.push(new Helper(this.#job, core));
    } catch {
      // Node's permission model may forbid threads.
    }
  }
}

/**
 * Yields the items in order, each once its `work` is done. While the first waits for a helper, later ones are read
 * ahead, up to twice as many as the helpers can hold. An error is thrown after the items that came before it.
 */
export async function* inOrder<Item>(items: AsyncIterable<Item>, work: (item: Item) => unknown): AsyncIterable<Item> {
  const ahead: { item: Item; isDone: boolean }[] = [];
  const most = 2 * coreLeases().length * PIECES_PER_HELPER;
  try {
    for await (const item of items) {
      const result = work(item);
      const entry = { item, isDone: !(result instanceof Promise) };
      const finish = (): void => {
        entry.isDone = true;
      };
      if (result instanceof Promise) result.then(finish, finish);
      ahead.push(entry);
      // Helpers answer by message, which only a turn of the event loop delivers.
      await setImmediate();
      while (ahead[0]?.isDone || ahead.length > most) yield ahead.shift()?.item as Item;
    }
  } catch (error) {
    yield* ahead.map(({ item }) => item);
    throw error;
  }
  yield* ahead.map(({ item }) => item);
}
