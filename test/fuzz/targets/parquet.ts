import assert from "node:assert/strict";
import type { AnyTransform } from "../../../lib/api/transform.ts";
import { records, redactPii } from "../../../lib/index.ts";
import { changeFooter, fixture, rowsOf, through } from "../../transforms/parquet/support.ts";
import { type Dice, mutate } from "../mutate.ts";
import { attempt, type Target } from "../target.ts";

const NAMES = ["pyarrow-indexed", "pyarrow-encodings", "pyarrow-v2-lz4", "duckdb-v2"];
const COLUMNS = ["id", "email", "dob", "note", "flag", "count", "total", "seen", "tags", "grid", "contact", "labels"];

/** Most other mutations move the footer's offsets, and get no further than that. */
function overwrite(dice: Dice, valid: Buffer, end: number) {
  const bytes = Buffer.from(valid);
  for (let count = dice.below(3); count >= 0; count--)
    bytes[dice.below(end)] = dice.pick([0, 1, 0x7f, 0xff, dice.below(256)]);
  return bytes;
}

async function damaged(dice: Dice, valid: Buffer) {
  const way = dice.below(5);
  if (way === 0) return mutate(dice, valid);
  if (way > 1)
    return overwrite(dice, valid, way === 2 ? valid.length : valid.length - valid.readUInt32LE(valid.length - 8));
  return changeFooter(valid, ({ keyValues = [] }) => {
    for (const entry of keyValues) {
      const schema = Buffer.from(String(entry.value), "base64");
      entry.value = Buffer.from(overwrite(dice, schema, schema.length).toString("base64"));
    }
  });
}

/** A file that can be read must give a file that can be read, with as many rows. */
function parquet(transform: AnyTransform): Target {
  return async (dice) => {
    const select = [...new Set(["email", dice.pick(COLUMNS)])];
    const input = await damaged(dice, await through(records({ select }), fixture(dice.pick(NAMES))));
    return {
      input,
      async check() {
        const [rows, output] = [await attempt(() => rowsOf(input)), await attempt(() => through(transform, input))];
        if (rows instanceof Error || output instanceof Error) return false;
        assert.equal((await rowsOf(output)).length, rows.length);
        return true;
      },
    };
  };
}

export const PARQUET: Record<string, Target> = {
  "redacted Parquet": parquet(redactPii({ types: ["EMAIL"], fields: { dob: "DATE_OF_BIRTH" } })),
  "mapped Parquet": parquet(records({ map: (record) => record })),
};
