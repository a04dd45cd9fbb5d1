import { expect, test } from "vitest";
import * as z from "zod";
import { parsePayload } from "../../lib/index.ts";

const schema = z.strictObject({ rows: z.number().default(10), to: z.object({ team: z.string() }).optional() });

test.each([
  [schema, "", { rows: 10 }],
  [schema, '\ufeff{"rows": 2}\r\n', { rows: 2 }],
  [z.enum(["strict"]), "strict\n", "strict"],
])("payload %#", async (schema, payload, value) => expect(await parsePayload(schema, { payload })).toEqual(value));

test.each([
  ['{"rows": "2"}', /"rows": .*expected number/],
  ['{"to": {}}', /"to.team" is missing/],
  ['{"row": 2}', /"row"/],
  ['{"rows": ', /not JSON/],
  ["rows=2", /expected object/],
])("%s is an InvalidRequest", (payload, message) =>
  expect(parsePayload(schema, { payload })).rejects.toMatchObject({
    code: "InvalidRequest",
    message: expect.stringMatching(message),
  }),
);

test("any Standard Schema will do", async () => {
  const validate = async () => ({ issues: [{ message: "too many", path: [{ key: "rows" }] }] });
  await expect(parsePayload({ "~standard": { validate } }, { payload: '{"rows":1}' })).rejects.toThrow(
    '"rows": too many',
  );
});
