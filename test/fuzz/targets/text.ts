import assert from "node:assert/strict";
import { records, redactPii } from "../../../lib/index.ts";
import { S3Error } from "../../../lib/s3/error.ts";
import { TEXT_BLOCK_BYTES, TextCodec } from "../../../lib/transforms/text/text-codec.ts";
import { inChunks } from "../../support/bytes.ts";
import { mutate, mutateText } from "../mutate.ts";
import { attempt, outputOf, type Target } from "../target.ts";

const ENCODERS = [
  (text: string) => Buffer.from(text),
  (text: string) => Buffer.from(text, "utf16le"),
  (text: string) => Buffer.from(text, "utf16le").swap16(),
  (text: string) => Buffer.from(text.replace(/[\u0100-\uffff]/g, "\x80"), "latin1"),
];

const textCodec: Target = (dice) => {
  // The padding brings the mutated end to a block boundary.
  const padding = "a".repeat(dice.pick([30, TEXT_BLOCK_BYTES, TEXT_BLOCK_BYTES / 2]) - dice.below(30));
  const input = mutate(dice, dice.pick(ENCODERS)(`${dice.pick(["", "\ufeff"])}${padding}Zoë paid 5 € 😀😀\r\n`));
  return {
    input,
    async check() {
      const codec = new TextCodec();
      const written: Buffer[] = [];
      const refusal = await attempt(async () => {
        for await (const text of codec.decode(inChunks(input, 500 + dice.below(9000))))
          written.push(codec.encode(text));
      });
      if (refusal instanceof S3Error) return false;
      assert(Buffer.concat(written).equals(input), "Decoding then encoding changed the bytes");
      return true;
    },
  };
};

const ROWS = [
  { id: 1, name: 'Zoë "Z" Lee', tags: ["a]", { b: null }] },
  { id: -2.5e3, name: "back\\slash},\n", tags: [] },
  { id: 3, name: "", tags: [true] },
];
const toJson = records({ to: "json" });
const toCsv = records({ to: "csv" });

function parsed(text: string) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

const jsonRecords: Target = (dice) => {
  const isLines = dice.pick([true, false]);
  const valid = isLines ? ROWS.map((row) => JSON.stringify(row)).join("\n") : JSON.stringify(ROWS, null, dice.below(2));
  const input = mutateText(dice, valid);
  const options = { key: isLines ? "a.jsonl" : "a.json" };
  return {
    input,
    async check() {
      await outputOf(dice, toCsv, input, options);
      const output = await outputOf(dice, toJson, input, options);
      if (!output) return false;
      const rows = JSON.parse(output.text);
      const expected = isLines ? input.split("\n").map(parsed) : parsed(input);
      if (Array.isArray(expected) && expected.every((row) => row && !Array.isArray(row)))
        assert.deepEqual(rows, expected);
      if (!isLines && input.trim() && input !== valid) assert(!valid.startsWith(input), "A cut array was accepted");
      return true;
    },
  };
};

const TABLE = 'id,name,note\r\n1,"Lee, Zoë","said ""hi""\nand left"\r\n2,Bo,\r\n3,Al,plain\r\n4,Cy,last\r\n';

const tableRecords: Target = (dice) => {
  const input = mutateText(dice, TABLE.replaceAll(",", dice.pick([",", ";", "\t"])));
  const options = { key: "a.csv" };
  return {
    input,
    async check() {
      const json = await outputOf(dice, toJson, input, options);
      if (!json) return false;
      const cells: string[] = JSON.parse(json.text).flatMap(Object.values);
      // Quotes and backslashes are escapes in some dialects.
      const bare = (text: string) => text.replace(/["\\]/g, "");
      const stored = bare(input);
      for (const cell of cells) assert(stored.includes(bare(cell ?? "")), `An invented cell: ${cell}`);
      // Only what stands above the header may be left out.
      if (cells.includes("plain") && input.endsWith("last\r\n")) assert.match(json.text, /last/);
      return true;
    },
  };
};

const PAY_ROWS = ["id,note,salary", '1,"a, \\"b\\"",51234', "2,plain,52234", '3,"two\nlines",53234', "4,last,54234"];
const redactPay = redactPii({ fields: { salary: "PAY" }, types: ["EMAIL"] });
const onlyPay = records({ select: ["salary"], to: "json" });

/** What `records` takes for a salary, `redactPii` must mask. */
const tableDialects: Target = (dice) => {
  const body = PAY_ROWS.slice(1)
    .join("\n")
    .replaceAll('\\"', dice.pick(['\\"', '""']));
  const input = `${PAY_ROWS[0]}\n${mutateText(dice, body)}`.replaceAll(",", dice.pick([",", "\t", "|", "\x01"]));
  return {
    input,
    async check() {
      const read = await outputOf(dice, onlyPay, input, { key: "a.csv" });
      const redacted = await outputOf(dice, redactPay, input, { key: "a.csv" });
      if (!read || !redacted) return false;
      for (const { salary } of JSON.parse(read.text))
        if (/^5\d234$/.test(salary) && input.split(salary).length === 2)
          assert(!redacted.text.includes(salary), `${salary} survived`);
      return true;
    },
  };
};

const LOGS = [
  [records({ from: "cloudtrail", drop: ["tags"] }), JSON.stringify({ n: [1, "]"], Records: ROWS, next: { a: null } })],
  [records({ from: "cloudwatch", drop: ["tags"] }), JSON.stringify({ logGroup: "a", logEvents: ROWS })],
  [
    records({ from: "alb", to: "json" }),
    `h2 2026-01-02T03:04Z app/a ${"1 ".repeat(9)}"GET / H" "a (b)" - - - "R" "d"\n`,
  ],
  [records({ from: "s3-access", to: "json" }), 'o b [02/Jan/2026:03 +0] - - i G k "GET /" 200 - 1 1 1 1 "-" "a b" -\n'],
] as const;

const logRecords: Target = (dice) => {
  const [transform, valid] = dice.pick(LOGS);
  const input = mutateText(dice, valid);
  return {
    input,
    async check() {
      const output = await outputOf(dice, transform, input, { key: "a.log" });
      if (!output) return false;
      if (output.text && parsed(input)) assert(parsed(output.text), "The JSON is no longer valid");
      if (valid.startsWith("{") && input.trim() && input !== valid)
        assert(!valid.startsWith(input), "A cut log passed");
      return true;
    },
  };
};

export const TEXT: Record<string, Target> = {
  "text codec": textCodec,
  "JSON records": jsonRecords,
  "table records": tableRecords,
  "table dialects": tableDialects,
  "log records": logRecords,
};
