// The `stats` of a served file: its row count, and the bounds of the columns that the role sees in clear.
//
// deltalake takes a missing bound for a null, and then finds no row. So the table's configuration names the columns
// that have bounds, and a file that lacks one of them gets none at all.
import { jsonText } from "../../../formats/json/values.ts";
import { valueReader } from "../../../formats/parquet/values/read-value.ts";
import { isTree, setField, type Tree } from "../../../model/values.ts";
import type { ColumnFacts, FileFacts } from "../file-facts.ts";
import { numberIn, parseJson, type Stored } from "../served-table.ts";
import { keptLeaves, type ServedSchema } from "../table-mask.ts";
import { type Leaf, leavesOf, type TableField } from "../table-schema.ts";

export const STATS_COLUMNS = "delta.dataSkippingStatsColumns";
const DEFAULT_INDEXED_COLUMNS = 32;
const TYPES_IN_FOOTERS = /^(?:string|long|integer|short|byte|date|timestamp)/;
const TYPES_IN_LOGS = /^(?:string|long|integer|short|byte|date|timestamp|float|double|decimal)/;

interface ColumnStats {
  minValues?: unknown;
  maxValues?: unknown;
  nullCount?: unknown;
}

/** The ids of the fields that the stored table collects statistics for. */
function indexedIds(fields: readonly TableField[], configuration: Stored): Set<string> {
  const leaves = leavesOf(fields);
  const list = configuration?.[STATS_COLUMNS];
  const listed =
    typeof list === "string"
      ? list
          .toLowerCase()
          .replaceAll("`", "")
          .split(",")
          .map((name) => name.trim())
      : undefined;
  const limit = Number(configuration?.["delta.dataSkippingNumIndexedCols"] ?? DEFAULT_INDEXED_COLUMNS);
  function isListed({ lineage }: Leaf): boolean {
    const path = `${lineage.map(({ name }) => name.toLowerCase()).join(".")}.`;
    return listed?.some((name) => path.startsWith(`${name}.`)) ?? false;
  }
  const indexed = listed ? leaves.filter(isListed) : leaves.slice(0, limit < 0 ? undefined : limit);
  return new Set(indexed.map(({ field }) => field.id));
}

/** `dataFields` are the stored schema's, without its partitions. */
export function statsColumns(
  served: ServedSchema,
  dataFields: readonly TableField[],
  configuration: Stored,
  filtersRows: boolean,
): Leaf[] {
  const indexed = indexedIds(dataFields, configuration);
  const types = filtersRows ? TYPES_IN_FOOTERS : TYPES_IN_LOGS;
  return keptLeaves(served).filter(
    ({ field: { id, type }, lineage }) =>
      indexed.has(id) &&
      type.kind === "primitive" &&
      types.test(type.name) &&
      lineage.every(({ name }) => !/[`,.]/.test(name)),
  );
}

export function columnList(columns: readonly Leaf[]): string {
  const quoted = ({ name }: TableField): string => (/^[A-Za-z_]\w*$/.test(name) ? name : `\`${name}\``);
  return columns.map(({ lineage }) => lineage.map(quoted).join(".")).join(",");
}

function storedStats(stats: Stored, { lineage }: Leaf): ColumnStats {
  const at = (root: Stored): unknown => {
    const value = lineage.reduce(
      (tree, { storedNames: [name = ""] }) => (isTree(tree) && Object.hasOwn(tree, name) ? tree[name] : undefined),
      root,
    );
    return isTree(value) ? undefined : (value ?? undefined);
  };
  return { minValues: at(stats.minValues), maxValues: at(stats.maxValues), nullCount: at(stats.nullCount) };
}

function footerStats(facts: ColumnFacts | undefined): ColumnStats {
  if (!facts?.bounds) return { nullCount: facts?.nullCount };
  const read = valueReader(facts.column);
  const [min, max] = facts.bounds.map((bound) => read(bound, 0, bound.length));
  // A bound that was cut inside a character is no text.
  if (min instanceof Buffer || max instanceof Buffer) return {};
  return { minValues: min, maxValues: max, nullCount: facts.nullCount };
}

export function statsText(add: Stored, { remaining }: FileFacts, columns: readonly Leaf[]): string | undefined {
  const stored =
    (typeof add.stats === "string" && add.stats ? parseJson(add.stats, "a file's stats") : add.stats_parsed) ?? {};
  const numRecords = remaining?.rowCount ?? numberIn(stored.numRecords);
  if (numRecords === undefined) return undefined;
  const trusted = typeof add.stats === "string" ? stored : {};
  const all = columns.map((leaf) => (remaining ? footerStats(remaining.of(leaf)) : storedStats(trusted, leaf)));
  const isWhole = ({ minValues, maxValues, nullCount }: ColumnStats): boolean =>
    nullCount !== undefined && ((minValues !== undefined && maxValues !== undefined) || nullCount === numRecords);
  if (columns.length === 0 || !all.every(isWhole)) return jsonText({ numRecords });

  const stats = { numRecords, minValues: {}, maxValues: {}, nullCount: {} };
  for (const [at, { lineage, field }] of columns.entries())
    for (const kind of ["minValues", "maxValues", "nullCount"] as const) {
      let tree: Tree = stats[kind];
      for (const { name } of lineage.slice(0, -1)) {
        if (!Object.hasOwn(tree, name)) setField(tree, name, {});
        tree = tree[name] as Tree;
      }
      setField(tree, field.name, all[at]?.[kind]);
    }
  return jsonText(stats);
}
