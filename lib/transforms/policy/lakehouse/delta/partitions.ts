// Delta keeps a partition's values as text, in the log and in the path. The data files do not hold them.
import { cellText } from "../../../formats/json/values.ts";
import { dateText, parseTimestamp, splitTicks, ticksPerDay, timeText } from "../../../formats/parquet/values/clock.ts";
import type { FieldText } from "../../../model/record-plan.ts";
import type { TableField } from "../table-schema.ts";

const MICROS = 6;
const NULL_FOLDER = "__HIVE_DEFAULT_PARTITION__";

function typeName({ type }: TableField): string {
  return type.kind === "primitive" ? type.name : type.kind;
}

function timestampText(text: string, separator: string): string | undefined {
  const ticks = parseTimestamp(text, MICROS)?.ticks;
  if (ticks === undefined) return undefined;
  const [days, rest] = splitTicks(ticks, ticksPerDay(MICROS));
  return dateText(days) + separator + timeText(rest, MICROS);
}

/** The text that the value would have in a Parquet column, so that a rule treats both alike. */
export function asFieldText(stored: unknown, field: TableField): FieldText {
  if (stored === null || stored === undefined || stored === "") return null;
  const [text, type] = [cellText(stored), typeName(field)];
  const timestamp = type.startsWith("timestamp") ? timestampText(text, "T") : undefined;
  return timestamp ? timestamp + (type === "timestamp" ? "Z" : "") : text;
}

/** A masked value, as its served type is spelt. One that the type cannot hold is null. */
export function asPartitionValue(text: FieldText, field: TableField): FieldText {
  const type = typeName(field);
  if (!text || type === "string" || type === "binary") return text || null;
  if (type.startsWith("timestamp")) return timestampText(text, " ") ?? null;
  if (["long", "integer", "short", "byte"].includes(type)) return /^-?\d+$/.test(text) ? text : null;
  const scale = Number(/^decimal\(\d+, ?(\d+)/.exec(type)?.[1] ?? 0);
  const [whole, fraction = ""] = text.split(".");
  if (!type.startsWith("decimal") || fraction.length === scale) return text;
  return fraction.length > scale ? null : `${whole}.${fraction.padEnd(scale, "0")}`;
}

function escaped(text: string): string {
  return encodeURIComponent(Buffer.from(text).toString()).replace(
    /[!'()*]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

/** Some engines take the values from these folders, and not from the log. */
export function partitionFolders(values: Readonly<Record<string, FieldText>>): string {
  return Object.entries(values)
    .map(([name, value]) => `${escaped(name)}=${value === null ? NULL_FOLDER : escaped(value)}/`)
    .join("");
}
