// Decides a request: the caller's role, the key's table, and from them the rules for this one object.
import { holdsForName, holdsForRequest } from "../../api/condition.ts";
import { matchesKey, mayMatchKey } from "../../api/key-pattern.ts";
import { namedSoFar } from "../../api/naming.ts";
import type { Caller, RequestInfo } from "../../api/transform.ts";
import { CallerRefusal } from "../../api/variant.ts";
import { noSuchKey, S3Error } from "../../s3/error.ts";
import { withPlaceholdersFilled } from "./filter.ts";
import type { CheckedPolicy, Role, Table } from "./options.ts";
import { hiddenPartition, partitionsOf, rulesInPartitions } from "./partitions.ts";
import { type Rules, tableRules } from "./rules.ts";
import { foldersOf, type TableFolder } from "./table-formats.ts";

/** Hadoop's checksums and Parquet's summary files describe the source's bytes. */
const DESCRIBES_SOURCE = /\.crc$|(?:^|\/)_(?:common_)?metadata$/i;
const TEXT_FILE = /\.(?:csv|tsv|json|jsonl|ndjson)(?:\.(?:gz|bz2|zst|xz|lz4))?$/i;
const MAX_WARNINGS = 100;

/** What a caller may read of one key. */
export interface Grant {
  /** Both are `undefined` for an archive that is shown as a folder. Each of its members is decided by itself. */
  table: Table | undefined;
  rules: Rules | undefined;
  /** Set if the key is the folder of a Delta or Iceberg table. */
  folder?: TableFolder;
}

function callersValue({ name, attributes = {} }: Caller, placeholder: string): string {
  const attribute = Object.hasOwn(attributes, placeholder) ? attributes[placeholder] : undefined;
  const value = placeholder === "user" ? name : attribute;
  if (value) return value;
  throw new CallerRefusal("AccessDenied", `Your role needs the attribute "${placeholder}", which you do not have.`);
}

export class Access {
  readonly #policy: CheckedPolicy;
  readonly #rules = new Map<Role, Map<Table, Rules | undefined>>();
  readonly #folders: readonly { table: Table; folder: TableFolder }[];
  readonly #warnings = new Set<string>();

  constructor(policy: CheckedPolicy) {
    const { roles, tables } = policy;
    this.#policy = policy;
    this.#folders = tables.flatMap((table) => foldersOf(table).map((folder) => ({ table, folder })));
    for (const role of roles)
      this.#rules.set(role, new Map(tables.map((table) => [table, tableRules(policy, role, table)])));
  }

  /** The caller's role. Throws 403 for a caller who has none. */
  async roleOf(request: RequestInfo): Promise<Role> {
    const { roles } = this.#policy;
    for (const role of roles) {
      const { when } = role;
      if (!when || (holdsForName(when, namedSoFar(request)) && (await holdsForRequest(when, request)))) return role;
    }
    const dependsOnObject = roles.some(({ when }) => when?.key || when?.annotation || when?.test);
    throw new (dependsOnObject ? S3Error : CallerRefusal)("AccessDenied", "The policy gives you no role.");
  }

  /** Throws 404 for a key that does not exist for the role, whatever the reason, and 403 if an attribute is missing. */
  grant(role: Role, request: RequestInfo): Grant {
    const named = namedSoFar(request);
    const { key, member } = named;
    const tables = this.#policy.tables.filter(({ format }) => !format);
    const rulesFor = (table: Table, path: string): Rules | undefined => {
      const rules = this.#rules.get(role)?.get(table);
      if (!rules) return undefined;
      const filter = withPlaceholdersFilled(rules.filter, (name) => callersValue(request.caller, name));
      return this.#inPartitions(role, table, { ...rules, filter }, path);
    };
    const around = this.#folders.find(({ folder }) => key.startsWith(folder.key));
    if (around) {
      // No stored key in such a table is ever shown, whichever other table may match it.
      const rules = key === around.folder.key ? rulesFor(around.table, "") : undefined;
      if (!rules) throw noSuchKey(key);
      return { ...around, rules };
    }
    if (named.reader && member === undefined) {
      // The archive's own key is shown, and its members may be of any table that could match them.
      const mayHoldRows = (table: Table): boolean =>
        mayMatchKey(table.key, named) && rulesFor(table, key) !== undefined;
      if (tables.some(mayHoldRows)) return { table: undefined, rules: undefined };
      throw noSuchKey(key);
    }
    const path = member === undefined ? key : `${key}/${member}`;
    const table = DESCRIBES_SOURCE.test(path) ? undefined : tables.find((table) => matchesKey(table.key, named));
    const rules = table && rulesFor(table, path);
    if (!rules) throw noSuchKey(key);
    return { table, rules };
  }

  #inPartitions(role: Role, table: Table, rules: Rules, path: string): Rules | undefined {
    const partitions = partitionsOf(path);
    if (partitions.length === 0) return rules;
    const hidden = hiddenPartition(rules, partitions);
    if (hidden === undefined) return rulesInPartitions(rules, partitions, TEXT_FILE.test(path));
    this.#warnOnce(
      `policy: the role ${role.name} gets no keys of the table ${table.name} that have the partition ${JSON.stringify(hidden)}, since it may not see that field in clear.`,
    );
    return undefined;
  }

  #warnOnce(message: string): void {
    if (this.#warnings.has(message) || this.#warnings.size >= MAX_WARNINGS) return;
    this.#warnings.add(message);
    console.warn(message);
  }
}
