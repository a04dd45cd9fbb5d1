import assert from "node:assert/strict";
import type { AnyTransform } from "../../../lib/api/transform.ts";
import { records, redactPii } from "../../../lib/index.ts";
import { generatedRecords, writeAvro } from "../../transforms/contract/formats.ts";
import { rowsOf, through } from "../../transforms/parquet/support.ts";
import { type Dice, mutate } from "../mutate.ts";
import { attempt, type Target } from "../target.ts";
import { randomPolicy } from "./parquet.ts";

const ROWS = 6;
const TEXTS = ["", "7", "ann@corp-mail.org", "1984-03-07", '{"a":1,"b":"x"}', " é😀 "];
const BYTES = ["", "00", "fb1e", "616e6e40636f72702d6d61696c2e6f7267"].map((hex) => Buffer.from(hex, "hex"));
const PATHS = ["a", "b", "c", "a.a", "a.b", "b.a.b", "c.b"];

/** A type, and a function that gives a value of it. */
type Typed = [schema: unknown, value: () => unknown];

function scalarType(dice: Dice, name: string): Typed {
  const integer = () => dice.pick([0, -1, 5000, 2 ** 31 - 1]);
  return dice.pick<Typed>([
    ["string", () => dice.pick(TEXTS)],
    ["bytes", () => dice.pick(BYTES)],
    ["boolean", () => dice.below(2) === 0],
    [dice.pick(["int", "long"]), integer],
    [dice.pick(["float", "double"]), () => dice.pick([0.1, 3, -1e30, Number.NaN])],
    [{ type: "int", logicalType: "date" }, integer],
    [{ type: "int", logicalType: "time-millis" }, () => dice.below(86_400_000)],
    [{ type: "long", logicalType: dice.pick(["timestamp-millis", "local-timestamp-nanos"]) }, integer],
    [{ type: "bytes", logicalType: "decimal", precision: 9, scale: 2 }, () => dice.pick(BYTES.slice(0, 3))],
    [{ type: "fixed", name, size: 16, ...(dice.below(2) && { logicalType: "uuid" }) }, () => Buffer.alloc(16, 0xab)],
    [{ type: "enum", name, symbols: ["gold", "silver"] }, () => dice.pick(["gold", "silver"])],
  ]);
}

function recordType(name: string, fields: Record<string, Typed>): Typed {
  const entries = Object.entries(fields);
  return [
    { type: "record", name, fields: entries.map(([field, [type]]) => ({ name: field, type })) },
    () => Object.fromEntries(entries.map(([field, [, value]]) => [field, value()])),
  ];
}

/** `name` is unique to this place in the schema. */
function randomType(dice: Dice, name: string): Typed {
  const inner = (suffix: string) => randomType(dice, name + suffix);
  const kind = name.length > 3 ? "scalar" : dice.pick(["scalar", "scalar", "record", "array", "map", "union"]);
  if (kind === "scalar") return scalarType(dice, name);
  if (kind === "record") return recordType(name, { a: inner("a"), b: inner("b") });
  const [type, value] = inner("i");
  if (kind === "array") return [{ type: "array", items: type }, () => Array.from({ length: dice.below(3) }, value)];
  if (kind === "map") return [{ type: "map", values: type }, () => ({ a: value(), [dice.pick(TEXTS)]: value() })];
  if (Array.isArray(type)) return [type, value];
  const [other, otherValue] = recordType(name, { a: inner("a") });
  // avsc wants a value wrapped in its branch's name where the value alone cannot tell.
  const { type: holder, name: holderName = holder } = type as { type?: string; name?: string };
  const wrap = (branch: unknown, held: unknown) =>
    holder === "record" || holder === "map" ? { [String(branch)]: held } : held;
  return [["null", type, other], () => dice.pick([null, wrap(holderName, value()), wrap(name, otherValue())])];
}

/** A file of any types, which is not compressed, so that damage reaches its values. */
function typedFile(dice: Dice): Buffer {
  let id = 0;
  const [schema, value] = recordType("Row", {
    id: ["int", () => id++],
    email: ["string", () => "ann@corp-mail.org"],
    ...Object.fromEntries(["a", "b", "c"].map((name) => [name, randomType(dice, name)])),
  });
  return writeAvro(Array.from({ length: ROWS }, value), schema);
}

function convertedFile(dice: Dice): Promise<Buffer> {
  const lines = generatedRecords(dice.below(8), ROWS).map((record) => JSON.stringify(record));
  return through(records({ from: "jsonl", to: "avro" }), Buffer.from(lines.join("\n")));
}

const toLines = records({ from: "avro", to: "jsonl" });
const rowCount = async (avro: Buffer) => String(await through(toLines, avro)).split("\n").length - 1;

/** A file that can be read must give a file that can be read, with as many rows. */
function avro(transformFor: (dice: Dice) => AnyTransform): Target {
  return async (dice) => {
    const valid = dice.below(4) ? typedFile(dice) : await convertedFile(dice);
    const input = dice.below(4) ? mutate(dice, valid) : valid;
    const transform = transformFor(dice);
    return {
      input,
      async check() {
        const [rows, output] = [await attempt(() => rowCount(input)), await attempt(() => through(transform, input))];
        if (rows instanceof Error || output instanceof Error) return false;
        assert.equal((await rowsOf(output)).length, rows);
        return true;
      },
    };
  };
}

const filtered: Target = (dice) => {
  const valid = typedFile(dice);
  const input = dice.below(2) ? mutate(dice, valid) : valid;
  const limit = dice.below(ROWS + 1);
  const transform = randomPolicy(dice, PATHS, { id: { lt: limit } });
  return {
    input,
    async check() {
      const output = input === valid ? await through(transform, input) : await attempt(() => through(transform, input));
      if (output instanceof Error || output.toString("latin1", 0, 4) !== "Obj\x01") return false;
      const shown = await rowsOf(output);
      for (const { id, email } of shown) assert(Number(id) < limit && !String(email).includes("corp-mail"));
      if (input === valid) assert.equal(shown.length, limit);
      return true;
    },
  };
};

const redacting = redactPii({ types: ["EMAIL"], fields: { age: "AGE", phone: "PHONE", b: "CODE" } });
const mapping = records({ map: (record) => record });
const toParquet = records({ to: "parquet" });

export const AVRO: Record<string, Target> = {
  "redacted Avro": avro(() => redacting),
  "mapped Avro": avro(() => mapping),
  "Avro to Parquet": avro(() => toParquet),
  "Avro under a policy": avro((dice) => randomPolicy(dice, PATHS)),
  "Avro under a row filter": filtered,
};
