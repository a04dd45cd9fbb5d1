import type { DataRecord, RecordFields, SourceRow } from "../../model/records.ts";
import { JsonText } from "../../model/values.ts";
import { membersOf } from "./json-text.ts";
import { Spelling, withBigIntegers } from "./numbers.ts";

/** The fields of an object, given as valid JSON. */
export function jsonFields(json: string): RecordFields {
  const members = membersOf(json);
  return { names: members.map(([name]) => name), value: (position) => new JsonText(members[position]?.[1] as string) };
}

/** A JSON object as a record. It is taken apart only if a field is asked for. */
export class JsonRow implements SourceRow {
  readonly origin: SourceRow = this;
  readonly text: string;
  /** Inside a document, the blanks before it. */
  readonly indent: string;
  /** The first call of `record` takes it. */
  #parsed: DataRecord | undefined;
  #fields: RecordFields | undefined;

  constructor(text: string, parsed?: DataRecord, indent: string = "") {
    this.text = text;
    this.#parsed = parsed;
    this.indent = indent;
  }

  get names(): readonly string[] {
    return this.#split().names;
  }

  value(position: number): unknown {
    return this.#split().value(position);
  }

  record(): DataRecord {
    const parsed = this.#parsed ?? JSON.parse(this.text);
    this.#parsed = undefined;
    return withBigIntegers(parsed, this.text);
  }

  fieldsOf(record: DataRecord): RecordFields {
    return new Spelling(this.text).fieldsOf(record);
  }

  #split(): RecordFields {
    this.#fields ??= jsonFields(this.text);
    return this.#fields;
  }
}
