import { Agent } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { diceFor } from "./dice.ts";
import { FORMATS } from "./objects.ts";
import { BREAKS } from "./origin-faults.ts";
import { type Operation, planRead, read } from "./reader.ts";
import type { Rig } from "./rig.ts";

const OPERATIONS: Operation[] = ["get", "get", "get", "get", "get", "range", "range", "head", "head", "list"];

/**
 * Gives a function that sends so many mixed requests, checks each, and counts how they ended.
 * `turnover` is the share of them that first replace an object. In the derived suite, a purge comes every 3 s.
 */
export async function startTraffic(rig: Rig, connections: number) {
  const dice = diceFor(`soak ${process.env.FAULT_SEED ?? 1}`);
  const { deltaCommit } = FORMATS.derived;
  const formats = Object.values(FORMATS[rig.suite]).filter((format) => format !== deltaCommit);
  const contents = [];
  for (let index = 0; index < 60; index++) {
    const format = formats[index % formats.length];
    contents.push({ format, ...(await format.make(index < 3 ? 600_000 : 1000 + dice.below(16_000), index + 1)) });
  }
  let made = 0;

  /** A key is never used again, so that whatever is kept for each key shows as growth. */
  async function store(content = dice.pick(contents)) {
    const keys = content.format.keysOf(`object-${made++}`);
    await rig.store(keys.storedKey, content);
    return { ...keys, plain: content.plain };
  }

  const objects = await Promise.all(Array.from({ length: 50 }, () => store()));
  // There is one Delta table, which is never replaced. Its commit is made again after each purge.
  const table = rig.suite === "derived" && (await store({ format: deltaCommit, ...(await deltaCommit.make(9000, 1)) }));
  rig.tap.plan.read = () => (dice.chance(0.005) ? dice.pick(Object.values(BREAKS))(dice) : undefined);
  rig.tap.plan.answer = () => (dice.chance(0.005) ? dice.below(2000) : undefined);

  async function sendOne(agent: Agent, turnover: number) {
    const slot = dice.below(objects.length);
    if (dice.chance(turnover)) {
      const fresh = await store();
      await rig.remove(objects.splice(slot, 1, fresh)[0].storedKey);
    }
    const { key, plain } = table && dice.chance(0.1) ? table : objects[slot];
    const plan = planRead(dice, dice.chance(0.02) ? `missing-${key}` : key, [plain], dice.pick(OPERATIONS));
    if (dice.chance(0.12)) plan.leave = dice.pick([{ ms: dice.below(10) }, { bytes: dice.below(plain.length) }]);
    return read(rig.bucket("faulty"), plan, agent);
  }

  return async (count: number, turnover: number) => {
    const agent = new Agent({ keepAlive: true });
    const outcomes = { right: 0, refused: 0, cut: 0, left: 0 };
    const connection = async () => {
      while (count-- > 0) {
        const outcome = await sendOne(agent, turnover);
        outcomes[outcome]++;
      }
    };
    const purges = async () => {
      while (rig.suite === "derived" && count > 0)
        await Promise.all([rig.purge(dice.pick(["", "delta/", "tables/", dice.pick(objects).storedKey])), sleep(3000)]);
    };
    await Promise.all([...Array.from({ length: connections }, connection), purges()]).finally(() => agent.destroy());
    return outcomes;
  };
}
