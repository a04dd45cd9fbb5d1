// A record has the object's own names as its keys. Its prototype answers for other spellings of them.
import { fold } from "./names.ts";
import type { DataRecord } from "./options.ts";

function keyFor(record: DataRecord, name: string | symbol): string | undefined {
  if (typeof name === "symbol") return undefined;
  const folded = fold(name);
  return Object.keys(record).find((key) => fold(key) === folded);
}

/** Unlike an assignment, this takes `__proto__` as any other name. */
export function define(record: DataRecord, key: string | symbol, value: unknown): boolean {
  return Reflect.defineProperty(record, key, { value, writable: true, enumerable: true, configurable: true });
}

export class LooseRecords {
  /** The last name that was read and matched nothing. */
  missed: string | undefined;
  readonly #prototype: object;
  #latest: DataRecord = {};

  /** With `respells`, a key takes the spelling by which it is read, so `{ email, ...rest }` leaves no `Email` behind. */
  constructor(respells: boolean) {
    this.#prototype = new Proxy(
      {},
      {
        get: (base, name, record: DataRecord) => {
          const key = keyFor(record, name);
          if (key === undefined) {
            if (typeof name === "string" && !(name in base) && name !== "toJSON" && name !== "then") this.missed = name;
            return Reflect.get(base, name, record);
          }
          const value = record[key];
          if (respells && define(record, name, value)) delete record[key];
          return value;
        },
        has: (base, name) => name in base || keyFor(this.#latest, name) !== undefined,
      },
    );
  }

  /** Changes `record` itself. */
  loosen(record: DataRecord): DataRecord {
    this.missed = undefined;
    this.#latest = record;
    return Object.setPrototypeOf(record, this.#prototype);
  }
}

/** In `{ ...record, email: "" }`, the new `email` takes the place of the source's `Email`. */
export function withOverrides(result: DataRecord, sourceKeys: readonly string[]): DataRecord {
  const own = new Set(sourceKeys);
  const added = new Map(Object.keys(result).flatMap((key) => (own.has(key) ? [] : [[fold(key), key] as const])));
  if (added.size === 0) return result;
  return Object.fromEntries(
    Object.keys(result).map((key) => {
      const name = (own.has(key) && added.get(fold(key))) || key;
      return [name, result[name]];
    }),
  );
}
