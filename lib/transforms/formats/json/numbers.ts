// Functions get ordinary numbers. The digits come from a twin of the record in which each number is a string.
import { type DataRecord, fieldsFrom, type RecordFields } from "../../model/records.ts";
import { JsonText } from "../../model/values.ts";
import { type Members, objectText, parseDigits } from "./json-text.ts";

const LONG_INTEGER = /[:,[]\s*-?\d{16}/;
/** Converting to a bigint takes more than linear time, and no id is longer. */
const INTEGER = /^-?\d{16,1000}$/;

function isObject(value: unknown): value is DataRecord {
  return typeof value === "object" && value !== null;
}

export function eachNumber(
  tree: DataRecord,
  twin: DataRecord,
  visit: (tree: DataRecord, key: string, digits: string) => void,
): void {
  for (const key of Object.keys(tree)) {
    if (typeof tree[key] === "number") visit(tree, key, twin[key]);
    else if (isObject(tree[key])) eachNumber(tree[key], twin[key], visit);
  }
}

/** As floats, two 64-bit ids could be equal, and `where` would let the wrong one through. */
export function withBigIntegers(parsed: DataRecord, json: string): DataRecord {
  if (!LONG_INTEGER.test(json)) return parsed;
  eachNumber(parsed, parseDigits(json) as DataRecord, (tree, key, digits) => {
    if (!Number.isSafeInteger(tree[key]) && INTEGER.test(digits)) tree[key] = BigInt(digits);
  });
  return parsed;
}

/** Writes what a function made of a record. A number that it left alone or only moved keeps the digits that it had in `json`. */
export class Spelling {
  readonly #twin: unknown;
  /** `undefined` for a value that the record spells in several ways. */
  readonly #digits = new Map<number, string | undefined>();
  readonly #original: unknown;

  constructor(json: string) {
    this.#original = JSON.parse(json);
    this.#twin = parseDigits(json);
    eachNumber(this.#original as DataRecord, this.#twin as DataRecord, (tree, key, digits) => {
      const isOnly = !this.#digits.has(tree[key]) || this.#digits.get(tree[key]) === digits;
      this.#digits.set(tree[key], isOnly ? digits : undefined);
    });
  }

  fieldsOf(record: DataRecord): RecordFields {
    const members = this.#members(record, this.#original, this.#twin);
    return fieldsFrom(members.map(([name, json]) => [name, new JsonText(json)]));
  }

  #members(record: DataRecord, original: unknown, twin: unknown): Members {
    const members: Members = [];
    for (const key of Object.keys(record)) {
      const json = this.#text(record[key], child(original, key), child(twin, key));
      if (json !== undefined) members.push([key, json]);
    }
    return members;
  }

  #text(value: unknown, original: unknown, twin: unknown): string | undefined {
    if (typeof value === "bigint") return String(value);
    if (typeof value === "number") {
      if (Object.is(value, original)) return twin as string;
      // A small whole number is more likely a new count than a moved `2.0`.
      return (Number.isSafeInteger(value) ? undefined : this.#digits.get(value)) ?? JSON.stringify(value);
    }
    if (!isObject(value) || typeof value.toJSON === "function") return JSON.stringify(value);
    if (!Array.isArray(value)) return objectText(this.#members(value, original, twin));
    return `[${Array.from(value, (item, at) => this.#text(item, child(original, at), child(twin, at)) ?? "null").join(",")}]`;
  }
}

function child(tree: unknown, key: string | number): unknown {
  return isObject(tree) && Object.hasOwn(tree, key) ? tree[key] : null;
}
