import assert from "node:assert/strict";
import { segmenterOf } from "../../../lib/api/segments.ts";
import type { AnyTransform } from "../../../lib/api/transform.ts";
import { bytesOf, collect } from "../../../lib/bytes/bytes.ts";
import { openLocally } from "../../../lib/dev/run-locally.ts";
import { policy, records, redactPii } from "../../../lib/index.ts";
import { changeFooter, fixture, rowsOf, through } from "../../transforms/parquet/support.ts";
import { type Dice, mutate } from "../mutate.ts";
import { attempt, type Target } from "../target.ts";

const NAMES = ["pyarrow-indexed", "pyarrow-encodings", "pyarrow-v2-lz4", "duckdb-v2"];
const COLUMNS = ["dob", "note", "flag", "count", "total", "seen", "tags", "grid", "contact", "labels"];
const NESTED_PATHS = ["contact.phone", "labels.password", "note.text"];
const VARIANTS = ["shredded", "binary"];
const VARIANT_PATHS = VARIANTS.flatMap((name) => [name, `${name}.card`, `${name}.pay.base`, `${name}.tags.Value`]);
const HIDING_ACTIONS = ["null", "type", "mask", "pseudonym", "year", { round: 10 }, { shift: 9, by: "id" }];
const ACTIONS = [...HIDING_ACTIONS, "keep", "drop", "last4", { first: 2 }];

/** It keeps `id`, hides `email`, and gives each of the paths an action by chance. */
export function randomPolicy(dice: Dice, paths: readonly string[], rows: unknown = "all") {
  const typed = paths.map((path, at) => [path, `TYPE_${at}`]);
  const show = Object.fromEntries(typed.map(([, type]) => [type, dice.pick(ACTIONS)]));
  return policy({
    pseudonymKey: "a secret for the fuzzer",
    tables: { t: { key: "*", fields: { ...Object.fromEntries(typed), id: "keep", email: "EMAIL" } } },
    roles: { anyone: { rows: { t: rows }, show: { ...show, EMAIL: dice.pick(HIDING_ACTIONS) } } },
  } as Parameters<typeof policy>[0]);
}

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

function someColumns(dice: Dice) {
  const select = [...new Set(["id", "email", dice.pick(COLUMNS)])];
  return through(records({ select }), fixture(dice.pick(NAMES)));
}

const aVariant = (dice: Dice) => through(records({ select: ["id", dice.pick(VARIANTS)] }), fixture("duckdb-variant"));

/** A file that can be read must give a file that can be read, with as many rows. */
function parquet(transformFor: (dice: Dice) => AnyTransform, valid = someColumns): Target {
  return async (dice) => {
    const input = await damaged(dice, await valid(dice));
    const transform = transformFor(dice);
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

/** The output as ranges would get it: from its layout, with each made segment made alone. */
async function fromSegments(transform: AnyTransform, bytes: Buffer) {
  const done = new AbortController();
  try {
    const source = { size: bytes.length, range: (start: number, end: number) => bytesOf(bytes.subarray(start, end)) };
    const { input, output } = await openLocally(transform, source, { key: "a.parquet" }, done.signal);
    const segments = await segmenterOf(output.body, input.body)?.open();
    if (!segments) return undefined;
    const parts: Uint8Array[] = [];
    for await (const segment of segments.all("layout")) {
      if (segment.kind === "copied") parts.push(bytes.subarray(segment.inputStart, segment.inputStart + segment.size));
      else if (segment.kind !== "made") parts.push(await collect(segment.bytes()));
      else {
        const size = segment.size ?? (await collect(segment.bytes())).length;
        parts.push(await collect(segments.make(segment.name)));
        assert.equal(parts.at(-1)?.length, size, "A segment does not have the size that its layout gave");
      }
    }
    return Buffer.concat(parts);
  } finally {
    done.abort();
  }
}

const segments: Target = async (dice) => {
  const input = await damaged(dice, await someColumns(dice));
  const transform = dice.below(4) ? randomPolicy(dice, [...COLUMNS, ...NESTED_PATHS]) : records({ drop: ["email"] });
  return {
    input,
    async check() {
      const joined = await attempt(() => fromSegments(transform, input));
      const whole = await attempt(() => through(transform, input));
      // Only a whole read checks the pages that are copied.
      if (whole instanceof Error || joined === undefined) return false;
      assert(!(joined instanceof Error) && joined.equals(whole), "The segments are not the whole output");
      return true;
    },
  };
};

const filtered: Target = async (dice) => {
  const valid = await someColumns(dice);
  const input = dice.below(3) ? await damaged(dice, valid) : valid;
  const ids = Array.from({ length: 1 + dice.below(24) }, () => dice.below(12));
  const transform = randomPolicy(dice, [...COLUMNS, ...NESTED_PATHS], { id: ids });
  return {
    input,
    async check() {
      const [rows, output] = [await attempt(() => rowsOf(input)), await attempt(() => through(transform, input))];
      if (rows instanceof Error || output instanceof Error) return false;
      const shown = await rowsOf(output);
      for (const { id, email } of shown) assert(ids.includes(Number(id)) && !String(email).includes("corp-mail"));
      // Damaged statistics may rule a row group out.
      if (input === valid) assert.equal(shown.length, new Set(ids).size);
      return true;
    },
  };
};

const redacting = redactPii({ types: ["EMAIL"], fields: { dob: "DATE_OF_BIRTH" } });
const mapping = records({ map: (record) => record });
const toAvro = records({ to: "avro" });

export const PARQUET: Record<string, Target> = {
  "redacted Parquet": parquet(() => redacting),
  "mapped Parquet": parquet(() => mapping),
  "Parquet to Avro": parquet(() => toAvro),
  "Parquet under a policy": parquet((dice) => randomPolicy(dice, [...COLUMNS, ...NESTED_PATHS])),
  "Parquet under a row filter": filtered,
  "Parquet in segments": segments,
  "Parquet variants": parquet(
    (dice) => dice.pick([redacting, mapping, toAvro, randomPolicy(dice, VARIANT_PATHS)]),
    aVariant,
  ),
};
