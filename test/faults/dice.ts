import { createHash } from "node:crypto";
import { seededRandom } from "../support/bytes.ts";

export type Dice = ReturnType<typeof diceFor>;

/** The same throws for the same name. It is hashed, since neighbouring seeds start alike. */
export function diceFor(name: string) {
  const random = seededRandom(createHash("sha256").update(name).digest().readUInt32BE());
  const below = (limit: number) => Math.floor(random() * limit);
  return {
    below,
    chance: (odds: number) => random() < odds,
    pick: <T>(items: readonly T[]) => items[below(items.length)],
    shuffled: <T>(items: readonly T[]) =>
      items
        .map((item) => ({ item, place: random() }))
        .sort((a, b) => a.place - b.place)
        .map(({ item }) => item),
  };
}
