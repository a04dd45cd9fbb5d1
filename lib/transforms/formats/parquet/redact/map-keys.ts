// Numbers those keys of a map that have become equal.
import type { Column } from "../format/schema.ts";
import { type Page, ValuesBuilder, valueAt, withoutDictionary } from "../format/values.ts";
import { uniqueNames } from "../values/redaction.ts";

/** Returns a function that takes the pages of a map's keys in turn. */
export function keyNumberer(column: Column): (page: Page) => Page {
  let unique = uniqueNames();
  return (given) => {
    const page = withoutDictionary(given);
    const builder = new ValuesBuilder();
    for (const [entry, definition] of page.definitions.entries()) {
      if ((page.repetitions[entry] as number) < column.maxRepetition) unique = uniqueNames();
      if (definition < column.maxDefinition) continue;
      builder.add(Buffer.from(unique(valueAt(page.values, builder.count).toString("latin1")), "latin1"));
    }
    return { ...page, values: builder.finish() };
  };
}
