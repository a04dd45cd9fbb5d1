// One round: a new object, some faults, readers at random moments, and then the check that the service is well.
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import type { Dice } from "./dice.ts";
import { FORMATS, type Format } from "./objects.ts";
import { type Operation, planRead, type Read, read } from "./reader.ts";
import type { Rig } from "./rig.ts";
import type { Delivery } from "./wire-tap.ts";

const OPERATIONS: Operation[] = ["get", "range", "head", "list"];
/** The cache writes 2 MiB at a time, so the last two have a write under way. */
const SIZES = [3000, 300_000, 3_000_000, 5_000_000];
/** A thread or process that a fault has doomed may still take a request with it. */
const ATTEMPTS = 3;

export interface Fault {
  /** What the object must be for the fault to bite. */
  needs?: "transformed" | "cached" | "streamed";
  /** Runs before the readers start. */
  arm(round: Round): unknown;
}

export class Round {
  readonly rig: Rig;
  readonly dice: Dice;
  /** The key that readers ask for. */
  readonly key: string;
  readonly storedKey: string;
  readonly versions: Buffer[] = [];
  /** What a read must give once the faults are over: one of these, or 404 if there is none. */
  current: Buffer[] = [];
  /** For the store's next answers, in turn. */
  readonly deliveries: Delivery[] = [];
  readonly readers: Read[] = [];
  /** These run beside the readers, and after them. */
  readonly meanwhile: (() => unknown)[] = [];
  readonly afterwards: (() => unknown)[] = [];
  readonly #faults: Fault[];
  readonly #format: Format;
  readonly #dependencies: string[] = [];
  readonly #size: number;

  constructor(
    rig: Rig,
    dice: Dice,
    name: string,
    faults: Fault[],
    { size, format }: { size?: number; format?: Format } = {},
  ) {
    const transformed = faults.some(({ needs }) => needs);
    this.rig = rig;
    this.dice = dice;
    this.#faults = faults;
    const formats = Object.values(FORMATS[rig.suite]);
    const changed = formats.filter((one) => one !== FORMATS.moody.log);
    const isStreamed = faults.some(({ needs }) => needs === "streamed");
    this.#format = isStreamed ? formats[0] : (format ?? dice.pick(transformed ? changed : formats));
    this.#size = size ?? dice.pick(transformed ? SIZES.slice(2) : SIZES);
    ({ key: this.key, storedKey: this.storedKey } = this.#format.keysOf(name));
  }

  /** All versions of a log have one size, so that only their bytes tell them apart. */
  async write() {
    const content = await this.#format.make(this.#size, 1 + this.dice.below(2 ** 30));
    const { plain, dependencies = {} } = content;
    this.#dependencies.push(...Object.keys(dependencies));
    this.versions.push(plain);
    this.current.push(plain);
    await this.rig.store(this.storedKey, content);
    this.current = [plain];
  }

  plan(operation: Operation = this.dice.pick(OPERATIONS), versions = this.versions) {
    return planRead(this.dice, this.key, versions, operation);
  }

  /** Gives how each read under the faults ended. */
  async play() {
    const { rig, dice } = this;
    await this.write();
    if (this.#faults.some(({ needs }) => needs === "cached")) await this.mustRead("head");
    this.readers.push(this.plan("get"), this.plan(), this.plan());
    for (const fault of this.#faults) await fault.arm(this);
    rig.tap.plan.read = () => this.deliveries.shift();
    const bucket = rig.bucket("faulty");
    const reading = this.readers.map((plan, index) => sleep(dice.below(index * 30)).then(() => read(bucket, plan)));
    const [outcomes] = await Promise.all([Promise.all(reading), ...this.meanwhile.map((act) => act())]);
    this.deliveries.length = 0;
    for (const act of this.afterwards) await act();

    if (this.current.length === 0) {
      expect(await read(rig.bucket("faulty"), { ...this.plan("get"), versions: [] })).toBe("refused");
      await this.write();
    }
    for (const operation of dice.shuffled(OPERATIONS)) await this.mustRead(operation);
    for (const key of [this.storedKey, ...this.#dependencies]) await rig.remove(key);
    return outcomes;
  }

  async mustRead(operation: Operation) {
    const plan = this.plan(operation, this.current);
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      if ((await read(this.rig.bucket("faulty"), plan)) === "right") return;
      // A client fetches what is listed as unreadable. That tells a gateway that it no longer stops threads.
      if (operation === "list") await read(this.rig.bucket("faulty"), this.plan("get", this.current));
      await sleep(200);
    }
    throw new Error(`No good answer to a ${operation}. The log ends:\n${this.rig.server.output().slice(-3000)}`);
  }
}
