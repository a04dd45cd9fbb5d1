import fc from "fast-check";
import { expect, test } from "vitest";
import { fillPrefixes, isWithin } from "../../lib/s3/prefixes.ts";
import { listWithin } from "../../lib/s3/server/list-within.ts";

function namesIn(keys, { prefix, delimiter }) {
  const folded = keys
    .filter((key) => key.startsWith(prefix))
    .map((key) => {
      const at = delimiter ? key.indexOf(delimiter, prefix.length) : -1;
      return at < 0 ? key : key.slice(0, at + 1);
    });
  return [...new Set(folded)].sort();
}

const storeOf = (keys) => async (query) => {
  const names = namesIn(keys, query).filter((name) => name > (query.cursor ?? query.startAfter ?? ""));
  const entries = names.slice(0, query.limit).map((key) => ({ key }));
  return { entries, next: names.length > query.limit ? entries.at(-1).key : undefined };
};

const text = (minLength, maxLength) => fc.string({ unit: fc.constantFrom("a", "b", "/"), minLength, maxLength });

test("the pages are those of a bucket that holds only the granted keys", async () => {
  const query = fc.record({
    version: fc.constantFrom(1, 2),
    prefix: text(0, 2),
    delimiter: fc.constantFrom("", "/"),
    limit: fc.integer({ min: 1, max: 4 }),
  });
  const [keys, prefixes] = [
    fc.array(text(1, 5), { maxLength: 40, size: "max" }),
    fc.array(text(1, 3), { maxLength: 4 }),
  ];
  const property = fc.asyncProperty(keys, prefixes, query, text(0, 3), async (keys, prefixes, query, after) => {
    const listed = [];
    let position = query.version === 1 ? { cursor: after } : { startAfter: after };
    for (;;) {
      const { entries, next } = await listWithin(prefixes, { ...query, ...position }, storeOf(keys));
      expect(entries.length).toBeLessThanOrEqual(query.limit);
      listed.push(...entries.map(({ key }) => key));
      if (next === undefined) break;
      position = { ...position, cursor: next };
    }
    const granted = keys.filter((key) => isWithin(prefixes, key));
    expect(listed).toEqual(namesIn(granted, query).filter((name) => name > after));
  });
  await fc.assert(property, { seed: 20, numRuns: 1500 });
});

test.each([[{ entries: [{ key: "bob/x" }], next: undefined }], [{ entries: [{ key: "ann/x" }], next: "bob/x" }]])(
  "a page that strays from its prefix is refused: %j",
  async (page) => {
    const query = { version: 1, prefix: "ann/", delimiter: "", limit: 1 };
    await expect(listWithin(["ann/"], query, async () => page)).rejects.toMatchObject({ code: "AccessDenied" });
  },
);

test.each(["", ".", "..", "a/b", "/", "a\\b", "a\nb", undefined])("the value %j grants nothing", (value) => {
  expect(fillPrefixes([`t/\${tenant}/`, "shared/"], new Map([["tenant", value]]))).toEqual(["shared/"]);
});

test.each(["*", "$&", `\${user}`])("the value %j is only text", (value) => {
  const values = new Map([
    ["tenant", value],
    ["user", "ann"],
  ]);
  expect(fillPrefixes([`t/\${tenant}/`], values)).toEqual([`t/${value}/`]);
});
